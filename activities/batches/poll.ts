import { type Batch, changeBatch, knownBatchIds } from '../../db/batches.ts';
import type { BatchProgress } from '../../providers/batches/batch-api.ts';
import { CallError } from '../../shared/models/call.ts';
import { apiOf, type BatchTask } from './task.ts';
import { voidBatch } from './void.ts';

/** The least time between two looks for a batch that may exist, since a listing can lag. */
const SECOND_LOOK_MS = 2000;

export async function stateOf(task: BatchTask, batch: Batch | undefined): Promise<BatchProgress['state']> {
  if (!batch) return 'ended';
  if (!batch.id) return 'queued';
  const api = await apiOf(task.context, batch.model);
  const { state, failure } = await api.poll(batch.id, task.signals.abort).catch((error: unknown) => {
    if (!(error instanceof CallError) || error.kind !== 'batch-gone') throw error;
    return { state: 'ended', failure: error } as const;
  });
  if (failure) await voidBatch(task, batch, failure);
  return state;
}

/** Finds out whether a batch whose creation went unconfirmed exists. Undefined when it surely does not. */
export async function identify(task: BatchTask, batch: Batch): Promise<Batch | undefined> {
  if (batch.id) return batch;
  const { context, signals } = task;
  const api = await apiOf(context, batch.model);
  const found = batch.state === 'preparing' ? [] : await api.find(batch, batch.prepared, signals.abort);
  const known = await knownBatchIds(
    context.database,
    found.map(({ id }) => id),
  );
  const candidates = found.filter(({ id }) => !known.includes(id));
  const proved = candidates.find((candidate) => candidate.proved);
  if (proved) return changeBatch(context.database, batch, { state: 'submitted', id: proved.id });
  // An Anthropic batch shows whose it is only when it has ended.
  if (candidates.length > 0) return batch;
  if (batch.state === 'creating') return changeBatch(context.database, batch, { state: 'doubted' });
  if (batch.state === 'doubted' && !isDueAnotherLook(task, batch)) return batch;
  await voidBatch(task, batch, new CallError('retry', 'batch-lost', 'The provider did not create the batch.'));
  return undefined;
}

export function isDueAnotherLook({ context }: BatchTask, { age }: Batch): boolean {
  return age >= Math.max(SECOND_LOOK_MS, context.job.pipeline.pollInterval);
}
