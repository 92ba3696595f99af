import { type Batch, changeBatch, readLinesOf } from '../db/batches.ts';
import { CallError, type Reply } from '../shared/models/call.ts';
import { lineIndexOf } from './batches/batch-file.ts';
import { type LineResult, recordResults } from './batches/record.ts';
import { apiOf, type BatchTask, batchesOf, cleanUp } from './batches/task.ts';

const RESULTS_AT_ONCE = 300;
const CHARACTERS_AT_ONCE = 8_000_000;

/** Writes the results of a stage's ended batches to the ledger. An error that stops the whole job is thrown after that. */
export async function collectBatches(task: BatchTask, only?: Batch): Promise<void> {
  let jobError: CallError | undefined;
  for (const batch of await batchesOf(task)) {
    const isWanted = only === undefined || only.nonce === batch.nonce;
    if (isWanted && batch.state === 'submitted') jobError = (await collect(task, batch)) ?? jobError;
  }
  await cleanUp(task);
  if (jobError) throw jobError;
}

async function collect(task: BatchTask, batch: Batch): Promise<CallError | undefined> {
  const { context, signals } = task;
  const api = await apiOf(context, batch.model);
  const { outages } = await context.model(batch.model);
  const awaited = new Map((await readLinesOf(context.database, batch)).entries());
  let jobError: CallError | undefined;
  let results: LineResult[] = [];
  let [characters, hasReply] = [0, false];

  async function take(index: number, result: Reply | CallError): Promise<void> {
    const line = awaited.get(index);
    if (!line) return; // Unknown, or repeated.
    awaited.delete(index);
    // Errors may come in a file of their own, so they say something about the account only in a batch without a reply.
    hasReply ||= !(result instanceof CallError);
    if (hasReply) outages.acceptedOne();
    results.push({
      line,
      result: result instanceof CallError && !hasReply ? outages.judged(result, line[0], line.join()) : result,
    });
    if (!(result instanceof CallError)) characters += result.text.length;
    if (results.length < RESULTS_AT_ONCE && characters < CHARACTERS_AT_ONCE) return;
    jobError = (await recordResults(task, batch, results)) ?? jobError;
    [results, characters] = [[], 0];
  }

  for await (const { id, result } of api.results(batch.id as string, signals.abort)) {
    await take(lineIndexOf(batch.nonce, id), result);
  }
  const missing = new CallError('retry', 'missing', `Batch ${batch.id} ended without a result for this call.`);
  for (const index of [...awaited.keys()]) await take(index, missing);
  jobError = (await recordResults(task, batch, results)) ?? jobError;

  const isUnsupported = jobError?.kind === 'batch-unsupported';
  const fault = jobError && isUnsupported ? { kind: jobError.kind, message: jobError.message } : null;
  await changeBatch(context.database, batch, { state: 'collected', fault });
  return isUnsupported ? undefined : jobError;
}
