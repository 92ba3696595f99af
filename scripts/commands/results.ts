import { Job } from '../../client/job.ts';
import { EXIT } from '../terminal/interrupt.ts';
import { checkWritable, jsonText, writeLines } from '../terminal/output.ts';
import { withServers } from './with-servers.ts';

export function results(id: string, { failed, output }: { failed?: boolean; output?: string }): Promise<number> {
  return withServers(async (servers) => {
    if (output) await checkWritable(output);
    async function* lines(): AsyncIterable<string> {
      for await (const result of new Job(servers, id).results({ failed })) yield jsonText(result);
    }
    await writeLines(lines(), output);
    return EXIT.done;
  });
}
