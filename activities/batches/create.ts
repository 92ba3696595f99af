import { type Batch, changeBatch, insertBatch, isOpen } from '../../shared/db/batches.ts';
import { lock } from '../../shared/db/database.ts';
import { CallError } from '../../shared/models/call.ts';
import { budgetFault } from '../calls/budget.ts';
import { backoff, sleep } from '../sleep.ts';
import type { Draft } from './draft.ts';
import { type BatchTask, batchesOf } from './task.ts';
import { voidBatch } from './void.ts';

/** A provider may not find a file that it has only just taken. */
const MOST_TRIES = 5;
const LONGEST_BACKOFF_MS = 8000;

/** Creates a batch at most once. False when the model takes no more batches for now. */
export async function createBatch(task: BatchTask, draft: Draft): Promise<boolean> {
  const { database } = task.context;
  const { patience } = await task.context.model(draft.model.name);
  await draft.flush();
  let batch = await reserve(task, draft);
  if (!batch) return false;
  try {
    const prepared = await draft.api.prepare(batch, draft.path, task.signals.hangUp);
    patience.answered();
    task.signals.stop.throwIfAborted();
    batch = await changeBatch(database, batch, { state: 'creating', prepared });
    await changeBatch(database, batch, { state: 'submitted', id: await create(task, batch, draft) });
    return true;
  } catch (error) {
    if (!(error instanceof CallError)) throw error;
    // It may exist. Waiting for the batches finds out, and until then its calls are not sent again.
    if (batch.state === 'creating' && (error.verdict === 'retry' || error.verdict === 'unreachable')) return true;
    if (error.verdict === 'unreachable') {
      await changeBatch(database, batch, { state: 'void', cleaned: true });
      patience.shouldWait(error);
      throw error;
    }
    await voidBatch(task, batch, error);
    return false;
  } finally {
    await draft.discard();
  }
}

async function create({ signals }: BatchTask, batch: Batch, { api, path }: Draft): Promise<string> {
  for (let tries = 1; ; tries++) {
    try {
      return await api.create(batch, batch.prepared, path, signals.hangUp);
    } catch (error) {
      const willPass = error instanceof CallError && error.verdict === 'wait' && error.kind !== 'batch-queue-full';
      if (!willPass || tries === MOST_TRIES) throw error;
      await sleep(error.retryAfterMs ?? backoff(tries, LONGEST_BACKOFF_MS), signals.stop);
    }
  }
}

/** Writes the intent, if the budget has room for it. Undefined when the batches under way may yet make room. */
async function reserve(task: BatchTask, draft: Draft): Promise<Batch | undefined> {
  const { context, stage, range } = task;
  const { nonce, model, mode, lines, estimate } = draft;
  const reserved = await context.database.transaction(async (sql) => {
    await lock(sql, `budget ${context.job.key}`);
    const batch = { nonce, shard: range.first, stage: stage.name, model: model.name, mode, lines, estimate };
    return (await budgetFault(sql, context.job.id, estimate)) ?? insertBatch(sql, context.job.key, batch);
  });
  if (!(reserved instanceof CallError)) return reserved;
  if ((await batchesOf(task)).some(isOpen)) return undefined;
  throw reserved;
}
