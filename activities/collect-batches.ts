import { type Batch, changeBatch, readLinesOf } from '../db/batches.ts';
import { CallError, type Reply } from '../shared/models/call.ts';
import { lineIndexOf } from './batches/batch-file.ts';
import { type LineResult, recordResults } from './batches/record.ts';
import { apiOf, type BatchTask, batchesOf, cleanUp } from './batches/task.ts';

const RESULTS_AT_ONCE = 300;

/** Writes the results of a stage's ended batches to the ledger. A action on the whole job is thrown after that. */
export async function collectBatches(task: BatchTask): Promise<void> {
  let action: CallError | undefined;
  for (const batch of await batchesOf(task)) {
    if (batch.state === 'submitted') action = (await collect(task, batch)) ?? action;
  }
  await cleanUp(task);
  if (action) throw action;
}

async function collect(task: BatchTask, batch: Batch): Promise<CallError | undefined> {
  const { context, signals } = task;
  const api = await apiOf(context, batch.model);
  const awaited = new Map((await readLinesOf(context.database, batch)).entries());
  let action: CallError | undefined;
  let results: LineResult[] = [];

  async function take(index: number, result: Reply | CallError): Promise<void> {
    const line = awaited.get(index);
    if (!line) return; // Unknown, or repeated.
    awaited.delete(index);
    results.push({ line, result });
    if (results.length < RESULTS_AT_ONCE) return;
    action = (await recordResults(task, batch, results)) ?? action;
    results = [];
  }

  for await (const { id, result } of api.results(batch.id as string, signals.abort)) {
    await take(lineIndexOf(batch.nonce, id), result);
  }
  const missing = new CallError('retry', 'missing', `Batch ${batch.id} ended without a result for this call.`);
  for (const index of [...awaited.keys()]) await take(index, missing);
  action = (await recordResults(task, batch, results)) ?? action;

  const isUnsupported = action?.kind === 'batch-unsupported';
  const fault = action && isUnsupported ? { kind: action.kind, message: action.message } : null;
  await changeBatch(context.database, batch, { state: 'collected', fault });
  return isUnsupported ? undefined : action;
}
