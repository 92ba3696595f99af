import type { Batch, BatchCall } from '../../db/batches.ts';
import type { OpenCall } from '../../shared/extraction/question-calls.ts';
import { CallError, type Reply, stopsJob } from '../../shared/models/call.ts';
import { namingFiles } from '../../shared/models/files.ts';
import { costOf } from '../calls/model.ts';
import { outcomeOfError, recordCall } from '../calls/record.ts';
import { modelStageOf } from '../stages/ask-models.ts';
import { type AskedDocument, openAskedDocuments } from '../stages/asked-documents.ts';
import { lineOf } from './batch-file.ts';
import { apiOf, type BatchTask } from './task.ts';

export interface LineResult {
  line: BatchCall;
  result: Reply | CallError;
}

/**
 * Writes results to the ledger, judged like live replies. One whose call is no longer open was written before.
 * An error that stops the whole job is no call's fault: it is returned, and leaves its call open.
 */
export async function recordResults(
  task: BatchTask,
  batch: Batch,
  results: LineResult[],
): Promise<CallError | undefined> {
  const { context, stage, range, signals } = task;
  const [asking, model, api] = await Promise.all([
    modelStageOf(context, stage, signals),
    context.model(batch.model),
    apiOf(context, batch.model),
  ]);

  /** A refused schema is asked for again in the next output mode, as it would be live. */
  async function afterFallBack(error: CallError, { request }: OpenCall): Promise<CallError> {
    const hasNextMode = await api.fallBack(request, batch.mode ?? undefined, error, signals.abort);
    return hasNextMode ? new CallError('retry', error.kind, error.message) : error;
  }

  let jobError: CallError | undefined;
  async function record(open: AskedDocument, call: OpenCall, result: Reply | CallError): Promise<void> {
    const facts = {
      batch: batch.id,
      ...(!(result instanceof CallError) && costOf(model, call.request, result, 'batch')),
    };
    const checked =
      result instanceof CallError ? await afterFallBack(result, call) : api.check(result, batch.mode ?? undefined);
    if (checked instanceof CallError && stopsJob(checked)) {
      jobError = checked;
      return;
    }
    const outcome =
      checked instanceof CallError
        ? outcomeOfError(namingFiles(checked, call.request))
        : call.questionCalls.outcomeOf(call.revision, checked);
    await recordCall(context, open, call, outcome, facts);
  }

  const byLine = new Map(results.map(({ line, result }) => [line.join(), result]));
  const positions = results.map(({ line: [position] }) => position);
  for await (const page of openAskedDocuments(context, stage, asking, { ...range, positions })) {
    const calls = page.flatMap((open) => open.documentCalls.openCalls().map((call) => ({ open, call })));
    await signals.all(
      calls.flatMap(({ open, call }) => {
        const result = byLine.get(lineOf(open.position, call).join());
        return result ? [record(open, call, result)] : [];
      }),
    );
  }
  return jobError;
}
