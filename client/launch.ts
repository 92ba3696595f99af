import { checkBudgetable, checkJob, checkKeys } from '../activities/jobs/check.ts';
import { Resources } from '../activities/resources.ts';
import { createJob, type JobRequest } from '../shared/db/create-job.ts';
import { listUnfinished } from '../shared/db/jobs.ts';
import { readDecisions } from '../shared/db/vocabulary.ts';
import { TercetError } from '../shared/errors.ts';
import type { LoadedPipeline } from '../shared/pipeline/pipeline.ts';
import type { Servers } from './servers.ts';
import { type ResumeOptions, resumeJob } from './workflow.ts';

export interface StartOptions extends ResumeOptions {
  /** Starting the same job under the same id again attaches to it, also when it has ended. */
  jobId?: string;
  /** False asks the models afresh, whatever the pipeline's `cache` says. */
  cache?: boolean;
  /** Sends the calls through the providers' batch APIs. */
  batch?: boolean;
}

export interface Launch extends StartOptions {
  /** Whether this process will do the work, and so must have the keys and reach the tables. */
  worksHere: boolean;
}

/** Checks all that can be checked, writes the job or finds it again, and sets its workflow going. Gives its id. */
export async function launchJob(
  servers: Servers,
  loaded: LoadedPipeline & { budget?: number },
  launch: Launch,
  { reuses, ...content }: Pick<JobRequest, 'fill' | 'parent'> & { reuses?: number },
): Promise<string> {
  const { pipeline, file } = loaded;
  const { jobId, budget = loaded.budget, batch = false, worksHere } = launch;
  const { onNotice } = servers.options;
  if (jobId !== undefined) checkJobId(jobId);
  if (budget !== undefined) await checkBudgetable(loaded, budget);
  if (worksHere) checkKeys(loaded);

  const [database] = await Promise.all([servers.database(), servers.client()]);
  if (worksHere) {
    const resources = new Resources(database, onNotice);
    await checkJob(resources, loaded).finally(() => resources.close());
  }
  const options = { cache: launch.cache === false ? false : pipeline.cache, batch, reuses, file };
  const decisions = (await readDecisions(database, Object.keys(pipeline.vocabularies))).filter(
    ({ status }) => status !== 'queued',
  );
  const { id, attached } = await createJob(database, {
    id: jobId,
    pipeline: { ...pipeline, decisions },
    options,
    ...content,
  });
  if (attached) onNotice(`This is job ${id} again. Going on from where it is.`);

  const [other] = (await listUnfinished(database, pipeline.name)).filter((job) => job.id !== id);
  if (other && worksHere) {
    onNotice(`Job ${other.id} of this pipeline is unfinished too. \`tercet resume\` or \`tercet cancel\` ends it.`);
  }
  await resumeJob(servers, id, { budget, pause: launch.pause });
  return id;
}

function checkJobId(id: string): void {
  if (/^[^\p{Cc}\p{Cs}/]+$/u.test(id) && Buffer.byteLength(id) <= 200) return;
  throw new TercetError('usage', 'A job id is 1 to 200 bytes of text, without "/" or control characters.');
}
