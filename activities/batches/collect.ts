import { type Batch, changeBatch, readLinesOf } from '../../shared/db/batches.ts';
import { CallError, type Reply } from '../../shared/models/call.ts';
import { lineIndexOf } from './draft.ts';
import { type LineResult, recordResults } from './record.ts';
import { apiOf, type BatchTask, batchesOf, cleanUp } from './task.ts';

const RESULTS_AT_ONCE = 300;

/** Writes the results of a stage's ended batches to the ledger. A verdict on the whole job is thrown after that. */
export async function collectBatches(task: BatchTask): Promise<void> {
  let verdict: CallError | undefined;
  for (const batch of await batchesOf(task)) {
    if (batch.state === 'submitted') verdict = (await collect(task, batch)) ?? verdict;
  }
  await cleanUp(task);
  if (verdict) throw verdict;
}

async function collect(task: BatchTask, batch: Batch): Promise<CallError | undefined> {
  const { context, signals } = task;
  const api = await apiOf(context, batch.model);
  const awaited = new Map((await readLinesOf(context.database, batch)).entries());
  let verdict: CallError | undefined;
  let results: LineResult[] = [];

  async function take(index: number, result: Reply | CallError): Promise<void> {
    const line = awaited.get(index);
    if (!line) return; // Unknown, or repeated.
    awaited.delete(index);
    results.push({ line, result });
    if (results.length < RESULTS_AT_ONCE) return;
    verdict = (await recordResults(task, batch, results)) ?? verdict;
    results = [];
  }

  for await (const { id, result } of api.results(batch.id as string, signals.hangUp)) {
    await take(lineIndexOf(batch.nonce, id), result);
  }
  const missing = new CallError('retry', 'missing', `Batch ${batch.id} ended without a result for this call.`);
  for (const index of [...awaited.keys()]) await take(index, missing);
  verdict = (await recordResults(task, batch, results)) ?? verdict;

  const isUnsupported = verdict?.kind === 'batch-unsupported';
  const fault = verdict && isUnsupported ? { kind: verdict.kind, message: verdict.message } : null;
  await changeBatch(context.database, batch, { state: 'collected', fault });
  return isUnsupported ? undefined : verdict;
}
