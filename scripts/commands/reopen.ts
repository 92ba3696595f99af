import { PipelineDocuments } from '../../client/documents/pipeline-documents.ts';
import { quoted } from '../../shared/shell.ts';
import { EXIT } from '../terminal/interrupt.ts';
import { print, tell } from '../terminal/output.ts';
import { withServers } from './with-servers.ts';

export function reopen(pipeline: string, id: string): Promise<number> {
  return withServers(async (servers) => {
    const { job } = await new PipelineDocuments(servers, pipeline).reviews.reopen(id);
    await print(job);
    tell(`${id} waits for review. Correct it with \`tercet review ${quoted(job)}\`, on the page or in a file.`);
    return EXIT.done;
  });
}
