import { type Batch, changeBatch, isOpen, listShardBatches, modelsRefusingBatches } from '../../db/batches.ts';
import type { BatchApi } from '../../providers/batches/batch-api.ts';
import type { Range } from '../../shared/jobs/job.ts';
import { CallError, stopsJob } from '../../shared/models/call.ts';
import type { AskingStage } from '../../shared/pipeline/stages.ts';
import type { JobContext } from '../runtime/job-context.ts';
import { runWork } from '../runtime/run-work.ts';
import type { StopSignals } from '../runtime/stop-signals.ts';
import { TryLater } from '../runtime/try-later.ts';
import type { WorkerContext } from '../runtime/worker-context.ts';
import type { StageTask } from '../stages/stage-run.ts';

/** One stage of one shard. */
export interface BatchTask {
  context: JobContext;
  stage: AskingStage;
  range: Range;
  signals: StopSignals;
}

export function batchActivity<Rest extends unknown[]>(
  worker: WorkerContext,
  work: (task: BatchTask, ...rest: Rest) => Promise<void>,
): (task: StageTask, ...rest: Rest) => Promise<void> {
  return (task, ...rest) =>
    runWork(worker, task, (context, { signals }) => {
      const stage = context.stage(task.stage) as AskingStage;
      return retryingLater(context, () => work({ context, stage, range: task.range, signals }, ...rest));
    });
}

export function batchesOf({ context, stage, range }: BatchTask): Promise<Batch[]> {
  return listShardBatches(context.database, context.job.key, range.first, stage.name);
}

export async function apiOf(context: JobContext, model: string): Promise<BatchApi> {
  const { batches } = (await context.model(model)).provider;
  if (!batches) throw new Error(`Model ${model} has no batch API.`);
  return batches;
}

/** The models whose calls go into batches: all that can, unless the provider has said that one cannot. */
export async function batchedModels(context: JobContext, models: string[]): Promise<Set<string>> {
  const batched = new Set<string>();
  if (!context.job.options.batch) return batched;
  const refusing = await modelsRefusingBatches(context.database, context.job.key);
  for (const name of models) {
    if (!refusing.includes(name) && (await context.model(name)).provider.batches) batched.add(name);
    else context.tellOnce(`Model ${name} has no batch API, so it is called live, at the full price.`);
  }
  return batched;
}

/** Deletes what the provider holds of the batches that have come to their end. */
export async function cleanUp(task: BatchTask): Promise<void> {
  const { context, signals } = task;
  for (const batch of await batchesOf(task)) {
    if (isOpen(batch) || batch.cleaned) continue;
    const api = await apiOf(context, batch.model);
    // It may have been created after its calls had gone into another.
    if (batch.state === 'void' && batch.id) await api.cancel(batch.id, signals.abort);
    await api.cleanUp(batch, batch.id ?? undefined, signals.abort);
    await changeBatch(context.database, batch, { cleaned: true });
  }
}

const RETRY_MS = 5000;

/** Runs a batch activity's work. A fault that may pass means a later try: a laptop can be offline for a night. */
export async function retryingLater<Value>(context: JobContext, work: () => Promise<Value>): Promise<Value> {
  try {
    return await work();
  } catch (error) {
    if (!(error instanceof CallError) || stopsJob(error)) throw error;
    if (error.action === 'fail-call') throw new CallError('pause', error.kind, error.message);
    context.tellOnce(`${error.message} Waiting, and trying again.`);
    const { kind, message, retryAfterMs = Math.min(RETRY_MS, context.job.pipeline.pollInterval) } = error;
    // That a batch is still being cancelled is no fault.
    throw new TryLater(message, retryAfterMs, kind === 'batch-not-ended' ? undefined : { kind, message });
  }
}
