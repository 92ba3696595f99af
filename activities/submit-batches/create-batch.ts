import { type Batch, changeBatch, insertBatch, isOpen } from '../../db/batches.ts';
import { lock } from '../../db/database.ts';
import { backoff, sleep } from '../../shared/async/sleep.ts';
import { CallError } from '../../shared/models/call.ts';
import type { BatchFile } from '../batches/batch-file.ts';
import { type BatchTask, batchesOf } from '../batches/task.ts';
import { voidBatch } from '../batches/void.ts';
import { budgetFault } from '../calls/budget.ts';

/** A provider may not find a file that it has only just taken. */
const MOST_TRIES = 5;
const LONGEST_BACKOFF_MS = 8000;

/** Creates a batch at most once. False when the model takes no more batches for now. */
export async function createBatch(task: BatchTask, file: BatchFile): Promise<boolean> {
  const { database } = task.context;
  const { outages } = await task.context.model(file.model.name);
  await file.flush();
  let batch = await reserve(task, file);
  if (!batch) return false;
  try {
    const prepared = await file.api.prepare(batch, file.path, task.signals.abort);
    outages.answered();
    task.signals.stop.throwIfAborted();
    batch = await changeBatch(database, batch, { state: 'creating', prepared });
    await changeBatch(database, batch, { state: 'submitted', id: await create(task, batch, file) });
    return true;
  } catch (error) {
    if (!(error instanceof CallError)) throw error;
    // It may exist. Waiting for the batches finds out, and until then its calls are not sent again.
    if (batch.state === 'creating' && (error.action === 'retry' || error.action === 'unreachable')) return true;
    if (error.action === 'unreachable') {
      await changeBatch(database, batch, { state: 'void', cleaned: true });
      outages.shouldWait(error);
      throw error;
    }
    await voidBatch(task, batch, error);
    return false;
  } finally {
    await file.discard();
  }
}

async function create({ signals }: BatchTask, batch: Batch, { api, path }: BatchFile): Promise<string> {
  for (let tries = 1; ; tries++) {
    try {
      return await api.create(batch, batch.prepared, path, signals.abort);
    } catch (error) {
      const willPass = error instanceof CallError && error.action === 'wait' && error.kind !== 'batch-queue-full';
      if (!willPass || tries === MOST_TRIES) throw error;
      await sleep(error.retryAfterMs ?? backoff(tries, LONGEST_BACKOFF_MS), signals.stop);
    }
  }
}

/** Writes the intent, if the budget has room for it. Undefined when the batches under way may yet make room. */
async function reserve(task: BatchTask, file: BatchFile): Promise<Batch | undefined> {
  const { context, stage, range } = task;
  const { nonce, model, mode, lines, estimate } = file;
  const reserved = await context.database.transaction(async (sql) => {
    await lock(sql, `budget ${context.job.key}`);
    const batch = { nonce, shard: range.first, stage: stage.name, model: model.name, mode, lines, estimate };
    return (await budgetFault(sql, context.job.id, estimate)) ?? insertBatch(sql, context.job.key, batch);
  });
  if (!(reserved instanceof CallError)) return reserved;
  if ((await batchesOf(task)).some(isOpen)) return undefined;
  throw reserved;
}
