import { type Batch, changeBatch, isOpen, listBatches } from '../db/batches.ts';
import { readRow } from '../db/jobs.ts';
import { isOutage } from '../db/outage.ts';
import { TercetError } from '../shared/errors.ts';
import { type Failure, PAST_ANY_POSITION } from '../shared/jobs/job.ts';
import { CallError, stopsJob } from '../shared/models/call.ts';
import type { AskingStage } from '../shared/pipeline/stages.ts';
import { identify, isDueAnotherLook, stateOf } from './batches/poll.ts';
import { apiOf, type BatchTask, retryingLater } from './batches/task.ts';
import { collectBatches } from './collect-batches.ts';
import type { JobContext } from './runtime/job-context.ts';
import { runActivity } from './runtime/run-activity.ts';
import type { StopSignals } from './runtime/stop-signals.ts';
import { TryLater } from './runtime/try-later.ts';
import type { WorkerContext } from './runtime/worker-context.ts';

const POLL_MS = 5000;

/** Cancels the batches of a job that is ending, and collects what they had finished, since that is paid for. */
export function closeBatches(worker: WorkerContext, job: string): Promise<Failure | null> {
  const { database } = worker.resources;
  return runActivity(worker, { job }, async ({ signals }) => {
    const unclean = (await listBatches(database, job)).filter(({ cleaned }) => !cleaned);
    if (unclean.length === 0) return null;
    try {
      const context = await worker.jobs.of(await readRow(database, job));
      await retryingLater(context, () => cancelAndCollect(context, unclean, signals));
      return null;
    } catch (error) {
      if (!(error instanceof CallError || error instanceof TercetError) || isOutage(error)) throw error;
      const message = `Batches may still be running: \`tercet status\` lists them. ${error.message}`;
      return { step: null, kind: 'batches-left', message };
    }
  });
}

/** Throws `TryLater` until the provider has ended them. */
export async function cancelAndCollect(context: JobContext, unclean: Batch[], signals: StopSignals): Promise<void> {
  const taskOf = ({ stage, shard }: Batch): BatchTask => ({
    context,
    signals,
    stage: context.stage(stage) as AskingStage,
    range: { first: shard, end: PAST_ANY_POSITION },
  });
  const cancelled: Batch[] = [];
  for (const batch of unclean.filter(isOpen)) cancelled.push(...(await cancel(taskOf(batch), batch)));
  const running: string[] = [];
  for (const batch of cancelled) {
    if ((await stateOf(taskOf(batch), batch)) !== 'ended') running.push(batch.id ?? 'a batch');
  }
  const pause = Math.min(POLL_MS, context.job.pipeline.pollInterval);
  if (running.length > 0) throw new TryLater(`Cancelling ${running.join(', ')}.`, pause);
  for (const batch of unclean) {
    await collectBatches(taskOf(batch), batch).catch((error: unknown) => {
      if (!stopsJob(error)) throw error;
    });
  }
}

/** Gives the batch back if it is to be waited for. */
async function cancel(task: BatchTask, unsure: Batch): Promise<Batch[]> {
  const { context, signals } = task;
  const batch = await identify(task, unsure);
  if (!batch) return [];
  if (batch.id) await (await apiOf(context, batch.model)).cancel(batch.id, signals.abort);
  if (batch.id || !isDueAnotherLook(task, batch)) return [batch];
  // All that was found may be another program's, and so must be left to run.
  await changeBatch(context.database, batch, { state: 'void' });
  return [];
}
