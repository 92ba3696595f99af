import { ApplicationFailure, ApplicationFailureCategory } from '@temporalio/common';
import { type Batch, changeBatch, isOpen, listShardBatches, modelsRefusingBatches } from '../../db/batches.ts';
import type { BatchApi } from '../../providers/batches/batch-api.ts';
import type { Range } from '../../shared/jobs/job.ts';
import { CallError, stopsJob } from '../../shared/models/call.ts';
import type { AskingStage } from '../../shared/pipeline/stages.ts';
import type { JobContext } from '../runtime/job-context.ts';
import type { StopSignals } from '../runtime/stop-signals.ts';

/** One stage of one shard. */
export interface BatchTask {
  context: JobContext;
  stage: AskingStage;
  range: Range;
  signals: StopSignals;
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
    await (await apiOf(context, batch.model)).cleanUp(batch, batch.id ?? undefined, signals.abort);
    await changeBatch(context.database, batch, { cleaned: true });
  }
}

/** Has Temporal run the activity again later. Waiting this way holds no slot and adds nothing to the history. */
export function notYet(message: string, milliseconds: number): ApplicationFailure {
  const nextRetryDelay = Math.max(1, Math.round(milliseconds));
  return ApplicationFailure.create({
    type: 'NotYet',
    message,
    nextRetryDelay,
    category: ApplicationFailureCategory.BENIGN,
  });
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
    throw notYet(error.message, error.retryAfterMs ?? Math.min(RETRY_MS, context.job.pipeline.pollInterval));
  }
}
