import { checkKeys } from '../activities/jobs/check.ts';
import { insertDocuments } from '../shared/db/documents.ts';
import type { PipelineSource } from '../shared/pipeline/source.ts';
import { loadPipeline } from '../workers/pipeline/load.ts';
import { type Documents, openInput } from './documents.ts';
import { Job } from './job.ts';
import { type Launch, launchJob } from './launch.ts';
import type { Servers } from './servers.ts';

/**
 * With `worksHere`, follow it with the job's `work`, which takes over the worker that this starts.
 * @param launch.outputFile is not to be taken for an input.
 */
export async function startJob<Data>(
  servers: Servers,
  source: string | PipelineSource,
  documents: Documents,
  launch: Launch & { outputFile?: string },
): Promise<Job<Data>> {
  const loaded = await loadPipeline(source, servers.options.env, servers.options.onNotice);
  const input = await openInput(documents, {
    input: loaded.input,
    folder: loaded.folder,
    ownFiles: [loaded.ownFiles, launch.outputFile ?? []].flat(),
  });
  if (launch.worksHere) checkKeys(loaded);
  const launched = launchJob(servers, loaded, launch, {
    fill: (sql, key, note) => insertDocuments(sql, key, input, note),
  });
  if (!launch.worksHere) return new Job<Data>(servers, await launched, loaded);

  // A worker takes about a second to start, which it can do while the documents are written.
  const id = launched.catch(() => undefined);
  const shift = import('./shift.ts').then(({ startShift }) => startShift(servers, loaded, id));
  const started = shift.catch(() => undefined); // `work` reports the fault.
  if ((await id) === undefined) void started.then((idle) => idle?.end()).catch(() => {});
  return new Job<Data>(servers, await launched, loaded, shift);
}
