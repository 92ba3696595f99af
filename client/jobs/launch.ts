import { checkBudgetable, checkJob, checkKeys } from '../../activities/open-job/check.ts';
import { createJob, type JobRequest } from '../../db/create-job.ts';
import { listUnfinished } from '../../db/jobs.ts';
import { readDecisions } from '../../db/vocabulary.ts';
import { TercetError } from '../../shared/errors.ts';
import type { JobOptions } from '../../shared/jobs/job.ts';
import type { LoadedPipeline } from '../../shared/pipeline/pipeline.ts';
import type { Servers } from '../servers.ts';
import type { AtHand } from './work.ts';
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

export type Launched = AtHand & { id: string };

type Content = Pick<JobRequest, 'fill' | 'parent'> & Pick<JobOptions, 'reuses' | 'before'>;

/**
 * Checks all that can be checked, writes the job or finds it again, and sets its workflow going. With `worksHere`,
 * follow it with the job's `work`, which takes over the worker that this starts.
 */
export async function launchJob(
  servers: Servers,
  loaded: LoadedPipeline & { budget?: number },
  launch: Launch,
  content: Content,
): Promise<Launched> {
  const { jobId, budget = loaded.budget, worksHere } = launch;
  if (jobId !== undefined) checkJobId(jobId);
  if (budget !== undefined) await checkBudgetable(loaded, budget);
  if (worksHere) checkKeys(loaded);

  const connected = Promise.all([servers.database(), servers.client()]);
  const [shifts] = await Promise.all([worksHere ? import('./shift.ts') : undefined, connected]);
  // The worker comes first, so that its thread loads while the job is checked and its documents are written.
  const shift = await shifts?.startShift(servers, loaded);
  try {
    if (shift) await checkJob(shift.resources, loaded);
    const id = await writeJob(servers, loaded, launch, content);
    shift?.assign(id);
    await resumeJob(servers, id, { budget, pause: launch.pause });
    return { id, loaded, shift };
  } catch (error) {
    await shift?.end().catch(() => {});
    throw error;
  }
}

async function writeJob(
  servers: Servers,
  { pipeline, file }: LoadedPipeline,
  { jobId, cache, batch = false, worksHere }: Launch,
  { reuses, before, ...content }: Content,
): Promise<string> {
  const database = await servers.database();
  const { onNotice } = servers.options;
  const options = { cache: cache === false ? false : pipeline.cache, batch, reuses, before, file };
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
  return id;
}

function checkJobId(id: string): void {
  if (/^[^\p{Cc}\p{Cs}/]+$/u.test(id) && Buffer.byteLength(id) <= 200) return;
  throw new TercetError('usage', 'A job id is 1 to 200 bytes of text, without "/" or control characters.');
}
