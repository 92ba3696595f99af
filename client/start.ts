import { checkBudgetable, checkJob, checkKeys } from '../activities/jobs/check.ts';
import { Resources } from '../activities/resources.ts';
import { createJob } from '../shared/db/create-job.ts';
import { insertDocuments } from '../shared/db/documents.ts';
import { listUnfinished } from '../shared/db/jobs.ts';
import { TercetError } from '../shared/errors.ts';
import type { PipelineSource } from '../shared/pipeline/source.ts';
import { loadPipeline } from '../workers/pipeline/load.ts';
import { type Documents, openInput } from './documents.ts';
import { Job, type ResumeOptions } from './job.ts';
import type { Servers } from './servers.ts';

export interface StartOptions extends ResumeOptions {
  /** Starting the same job under the same id again attaches to it, also when it has ended. */
  jobId?: string;
  /** False asks the models afresh, whatever the pipeline's `cache` says. */
  cache?: boolean;
}

export interface Launch extends StartOptions {
  /** Whether this process will do the work, and so must have the keys and reach the tables. */
  worksHere: boolean;
  /** Not to be taken for an input. */
  outputFile?: string;
}

/** Checks all that can be checked, writes the job or finds it again, and sets its workflow going. */
export async function startJob<Data>(
  servers: Servers,
  source: string | PipelineSource,
  documents: Documents,
  launch: Launch,
): Promise<Job<Data>> {
  const { env, onNotice } = servers.options;
  const loaded = await loadPipeline(source, env);
  const { pipeline, file } = loaded;
  const input = await openInput(documents, [file ?? [], launch.outputFile ?? []].flat());
  const { jobId, budget = loaded.budget } = launch;
  if (jobId !== undefined) checkJobId(jobId);
  if (budget !== undefined) await checkBudgetable(loaded, budget);
  if (launch.worksHere) checkKeys(loaded);

  const [database] = await Promise.all([servers.database(), servers.client()]);
  if (launch.worksHere) {
    const resources = new Resources(database, onNotice);
    await checkJob(resources, loaded).finally(() => resources.close());
  }
  const { id, attached } = await createJob(database, {
    id: jobId,
    pipeline,
    options: { cache: launch.cache === false ? false : pipeline.cache, file },
    fill: (sql, key, note) => insertDocuments(sql, key, input, note),
  });
  if (attached) onNotice(`This is job ${id} again. Going on from where it is.`);

  const [other] = (await listUnfinished(database, pipeline.name)).filter((job) => job.id !== id);
  if (other && launch.worksHere) {
    onNotice(`Job ${other.id} of this pipeline is unfinished too. \`tercet resume\` or \`tercet cancel\` ends it.`);
  }
  const job = new Job<Data>(servers, id, loaded);
  await job.resume({ budget });
  return job;
}

function checkJobId(id: string): void {
  if (/^[^\p{Cc}\p{Cs}/]+$/u.test(id) && Buffer.byteLength(id) <= 200) return;
  throw new TercetError('usage', 'A job id is 1 to 200 bytes of text, without "/" or control characters.');
}
