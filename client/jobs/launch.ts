import { checkBudgetable, checkJob, checkKeys, warmUp } from '../../activities/open-job/check.ts';
import { createJob, type JobRequest } from '../../db/create-job.ts';
import { oldestOtherUnfinished, readRow } from '../../db/jobs.ts';
import { withDecisions } from '../../db/vocabulary.ts';
import { TercetError } from '../../shared/errors.ts';
import type { JobOptions } from '../../shared/jobs/job.ts';
import { controlQueueOf, sharedQueueOf } from '../../shared/jobs/queues.ts';
import type { BudgetPeriod, ServiceSettings } from '../../shared/jobs/service-settings.ts';
import type { LoadedPipeline } from '../../shared/pipeline/pipeline.ts';
import { quoted } from '../../shared/shell.ts';
import { keysIn } from '../../workers/webhooks/signature.ts';
import type { Servers } from '../servers.ts';
import { takeInFiles } from './intake.ts';
import { closeIfTerminated, send, sendDecisions } from './messages.ts';
import { changesIn, type ResumeOptions, resumeJob } from './resume.ts';
import { viewJob } from './view.ts';
import type { Prepared } from './work.ts';

export interface StartOptions extends ResumeOptions {
  /** Starting the same job under the same id again attaches to it, also when it has ended. */
  jobId?: string;
  /** False asks the models afresh, whatever the pipeline's `cache` says. */
  cache?: boolean;
  /** Sends the calls through the providers' batch APIs. */
  batch?: boolean;
  /** Leaves out the documents whose present version has completed, waits for review or was rejected. */
  onlyNew?: boolean;
  /** Writes rows also over the application's edits, and brings back those that it has deleted. */
  overwrite?: boolean;
  /** Makes the budget one for all that the pipeline spends in a day or a month. */
  budgetPer?: BudgetPeriod;
}

export interface Launch extends StartOptions {
  /** Whether this process will do the work, and so must have the keys and reach the tables. */
  worksHere: boolean;
}

export type Launched = Prepared & { id: string };

type Content = Pick<JobRequest, 'fill' | 'parent' | 'underWay' | 'source'> &
  Pick<JobOptions, 'reuses' | 'before' | 'reading' | 'reopenedBy'> & { service?: ServiceSettings };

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
  checkBudgetPeriod(launch.budgetPer ?? content.service?.budgetPer, budget);
  if (worksHere) checkKeys(loaded);
  if (worksHere) for (const { secretEnv } of content.service?.notify ?? []) keysIn(loaded.env, secretEnv);

  const connected = Promise.all([servers.database(), servers.client()]);
  const [workers, [database]] = await Promise.all([worksHere ? import('./private-worker.ts') : undefined, connected]);
  const worker = await workers?.PrivateWorker.open(servers);
  try {
    // The worker comes first, so that its thread loads while the job is checked and its documents are written.
    const { name, codeDigest } = loaded.pipeline;
    const ownQueue = await worker?.serve(name);
    const models = worker ? await checkJob(worker.resources, loaded) : [];
    const changes = { budget, pause: launch.pause };
    const queue = ownQueue ?? sharedQueueOf(controlQueueOf(name, database.id), codeDigest);
    const { id, attached, superseded } = await writeJob(servers, loaded, launch, {
      ...content,
      // From then on this process mostly waits, for PostgreSQL and for Temporal.
      fill: (...given) => content.fill(...given).then(() => void warmUp(models)),
      initial: { ...changesIn(changes), queue },
    });
    worker?.accept(id, loaded);
    if (attached) servers.options.onNotice(`This is job ${id} again. Going on from where it is.`);
    // A service that restarts must not undo an operator's pause.
    const staysPaused = attached && content.source && (await readRow(database, id)).reason?.kind === 'requested';
    if (staysPaused) servers.options.onNotice(`It stays paused until \`tercet resume ${quoted(id)} --detach\`.`);
    else await (attached ? resumeJob(servers, id, changes, ownQueue) : send(servers, id, ['resume']));
    for (const older of superseded) await sendDecisions(servers, older);
    if (worksHere) await tellOfOtherJob(servers, name, id, superseded);
    // A process that works on the job takes its files in meanwhile.
    if (!worksHere) await takeInFiles(database, id, content.parent === undefined);
    return { id, loaded, worker, hasFiles: content.parent === undefined };
  } catch (error) {
    await worker?.stop();
    throw error;
  }
}

async function writeJob(
  servers: Servers,
  { pipeline, file }: LoadedPipeline,
  { jobId, cache, batch = false, onlyNew, overwrite, budgetPer }: Launch,
  { reuses, before, reading, reopenedBy, service, ...content }: Content & Pick<JobRequest, 'initial'>,
): ReturnType<typeof createJob> {
  const database = await servers.database();
  const options = {
    cache: cache === false ? false : pipeline.cache,
    batch,
    reuses,
    before,
    file,
    reading,
    reopenedBy,
    onlyNew: onlyNew || undefined,
    overwrite: overwrite || undefined,
    ...service,
    ...(budgetPer && { budgetPer }),
  };
  let terminated: string | undefined;
  async function canGoOn(id: string): Promise<boolean> {
    if ((await viewJob(servers, id)).isTerminated) terminated = id;
    return terminated === undefined;
  }
  const written = await createJob(database, {
    id: jobId,
    pipeline: await withDecisions(database, pipeline),
    options,
    canGoOn,
    ...content,
  });
  // Its batches may have answered calls, which the new job then finds in the cache.
  if (terminated !== undefined) await closeIfTerminated(servers, terminated);
  return written;
}

async function tellOfOtherJob(servers: Servers, pipeline: string, id: string, superseded: string[]): Promise<void> {
  const other = await oldestOtherUnfinished(await servers.database(), pipeline, id);
  if (other === undefined || superseded.includes(other) || (await viewJob(servers, other)).isTerminated) return;
  servers.options.onNotice(
    `Job ${other} of this pipeline is unfinished too. \`tercet resume\` or \`tercet cancel\` ends it.`,
  );
}

function checkBudgetPeriod(period: BudgetPeriod | undefined, budget: number | undefined): void {
  if (period === undefined || (budget !== undefined && ['day', 'month'].includes(period))) return;
  throw new TercetError('usage', 'A budget can be per "day" or per "month", and needs its amount as well.');
}

function checkJobId(id: string): void {
  if (/^[^\p{Cc}\p{Cs}/]+$/u.test(id) && Buffer.byteLength(id) <= 200) return;
  throw new TercetError('usage', 'A job id is 1 to 200 bytes of text, without "/" or control characters.');
}
