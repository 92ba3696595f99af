import { insertDocuments } from '../../db/documents.ts';
import { loadPipeline } from '../../loader/load.ts';
import type { PipelineSource } from '../../shared/pipeline/source.ts';
import { type Documents, openInput } from '../documents.ts';
import { Job } from '../job.ts';
import type { Servers } from '../servers.ts';
import { checkWritable } from '../writable.ts';
import { type Launch, launchJob } from './launch.ts';

/** @param launch.outputFile is not to be taken for an input. */
export async function startJob<Data>(
  servers: Servers,
  source: string | PipelineSource,
  documents: Documents,
  launch: Launch & { outputFile?: string },
): Promise<Job<Data>> {
  const loaded = await loadPipeline(source, servers.options.env, servers.options.onNotice);
  await checkWritable(launch.outputFile, [loaded.ownFiles, documents].flat());
  const input = await openInput(documents, {
    input: loaded.input,
    folder: loaded.folder,
    ownFiles: [loaded.ownFiles, launch.outputFile ?? []].flat(),
  });
  const launched = await launchJob(servers, loaded, launch, {
    fill: (sql, key, note) => insertDocuments(sql, key, input, note),
  });
  return new Job(servers, launched.id, launched);
}
