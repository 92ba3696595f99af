import { type Batch, changeBatch, insertBatch, isOpen, noteCreated, readBatch } from '../../db/batches.ts';
import { lock } from '../../db/database.ts';
import { backoff, sleep } from '../../shared/async/sleep.ts';
import { CallError } from '../../shared/models/call.ts';
import type { BatchFile } from '../batches/batch-file.ts';
import { apiOf, type BatchTask, batchesOf } from '../batches/task.ts';
import { voidBatch } from '../batches/void.ts';
import { budgetFault } from '../calls/budget.ts';

/** A provider may not find a file that it has only just taken. */
const MOST_TRIES = 5;
const LONGEST_BACKOFF_MS = 8000;

/** Creates a batch at most once. False when the model takes no more batches for now. */
export async function createBatch(task: BatchTask, file: BatchFile): Promise<boolean> {
  await file.flush();
  const intent = await reserve(task, file);
  if (!intent) return false;
  try {
    return await submit(task, intent, file);
  } finally {
    await file.discard();
    await withdrawIfReplaced(task, intent).catch(() => {}); // The row says what is left, for whoever cleans up next.
  }
}

async function submit(task: BatchTask, intent: Batch, file: BatchFile): Promise<boolean> {
  const { database } = task.context;
  const { outages } = await task.context.model(file.model.name);
  let batch = intent;
  try {
    const prepared = await file.api.prepare(batch, file.path, task.signals.abort);
    outages.answered();
    await task.signals.confirm();
    batch = await changeBatch(database, batch, { state: 'creating', prepared });
    await noteCreated(database, batch, await create(task, batch, file));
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
  }
}

async function create({ signals }: BatchTask, batch: Batch, { api, path }: BatchFile): Promise<string> {
  // A mere stop does not count here: an intent that is left unsure costs two looks and a wait.
  async function checkWanted(): Promise<void> {
    if (await signals.hasLostLock()) throw signals.stop.reason;
  }
  for (let tries = 1; ; tries++) {
    try {
      await checkWanted();
      return await api.create({ ...batch, checkWanted }, batch.prepared, path, signals.abort);
    } catch (error) {
      const willPass = error instanceof CallError && error.action === 'wait' && error.kind !== 'batch-queue-full';
      if (!willPass || tries === MOST_TRIES) throw error;
      await sleep(error.retryAfterMs ?? backoff(tries, LONGEST_BACKOFF_MS), signals.stop);
    }
  }
}

/**
 * No lock can stop a request that is on its way. If this worker was suspended meanwhile, another may have given the intent
 * up and sent its calls again. Then whatever the request made at the provider is cancelled at once.
 */
async function withdrawIfReplaced({ context, signals }: BatchTask, { nonce }: Batch): Promise<void> {
  const { database } = context;
  let batch = (await signals.hasLostLock()) ? await readBatch(database, nonce) : undefined;
  if (batch?.state !== 'void' && batch?.state !== 'preparing') return;
  batch = await changeBatch(database, batch, { state: 'void', cleaned: false });
  const api = await apiOf(context, batch.model);
  const id =
    batch.id ??
    (batch.prepared ? await api.find(batch, batch.prepared, signals.abort) : []).find(({ proved }) => proved)?.id;
  if (id) {
    batch = await noteCreated(database, batch, id);
    await api.cancel(id, signals.abort);
  }
  await api.cleanUp(batch, id, signals.abort);
  await changeBatch(database, batch, { cleaned: true });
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
