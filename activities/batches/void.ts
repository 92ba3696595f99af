import { type Batch, changeBatch, readLinesOf } from '../../db/batches.ts';
import { CallError, stopsJob } from '../../shared/models/call.ts';
import { recordResults } from './record.ts';
import { type BatchTask, batchesOf } from './task.ts';

/** After every so many batches in a row that ran nothing, someone has to look. */
export const MOST_VOID_BATCHES = 25;

/** A shard's latest batches that were refused or lost, since the last one that was not. */
export function voidStreakIn(batches: Batch[]): Batch[] {
  return batches.slice(batches.findLastIndex(({ state }) => state !== 'void') + 1).filter(({ fault }) => fault);
}

/** Closes a batch that ran nothing. Its calls are open again, unless the cause says that they would fail again. */
export async function voidBatch(task: BatchTask, batch: Batch, cause: CallError): Promise<void> {
  const { database } = task.context;
  const { action, kind, message } = cause;
  const canBeSplit = kind === 'batch-too-large' && batch.calls > 1;
  if (action === 'fail-call' && !canBeSplit) {
    const lines = await readLinesOf(database, batch);
    await recordResults(
      task,
      batch,
      lines.map((line) => ({ line, result: cause })),
    );
  }
  await changeBatch(database, batch, { state: 'void', fault: { kind, message } });

  if (stopsJob(cause) && kind !== 'batch-unsupported') throw cause;
  const { length } = voidStreakIn(await batchesOf(task));
  if (length > 0 && length % MOST_VOID_BATCHES === 0) {
    throw new CallError('pause', kind, `${length} batches in a row ran nothing. ${message}`);
  }
}
