import type { Batch, BatchCall } from '../../shared/db/batches.ts';
import { openDocuments } from '../../shared/db/documents.ts';
import type { OpenCall } from '../../shared/extraction/inquiry.ts';
import { CallError, type Reply } from '../../shared/models/call.ts';
import { costOf } from '../calls/model.ts';
import { outcomeOfError, recordCall } from '../calls/record.ts';
import { type Case, casesOf, stageQuery } from '../stages/cases.ts';
import { modelStageOf } from '../stages/model-stage.ts';
import { apiOf, type BatchTask } from './task.ts';

export interface LineResult {
  line: BatchCall;
  result: Reply | CallError;
}

/** Writes results to the ledger, judged like live replies. One whose call is no longer open was written before. */
export async function recordResults(task: BatchTask, batch: Batch, results: LineResult[]): Promise<void> {
  const { context, stage, range, signals } = task;
  const [asking, model, api] = await Promise.all([
    modelStageOf(context, stage, signals),
    context.model(batch.model),
    apiOf(context, batch.model),
  ]);

  function record(open: Case, call: OpenCall, result: Reply | CallError): Promise<void> {
    const facts = {
      batch: batch.id,
      ...(!(result instanceof CallError) && costOf(model, call.request, result, 'batch')),
    };
    const checked = result instanceof CallError ? result : api.check(result, batch.mode ?? undefined);
    const outcome = checked instanceof CallError ? outcomeOfError(checked) : open.inquiry.judge(call.revision, checked);
    return recordCall(context, open, call, outcome, facts);
  }

  const byCall = new Map(results.map(({ line, result }) => [line.join(), result]));
  const positions = results.map(({ line: [position] }) => position);
  for await (const page of openDocuments(context.database, {
    ...stageQuery(context, stage.name, asking, range),
    positions,
  })) {
    const cases = await casesOf(context, stage.name, asking, page);
    await signals.all(
      cases.flatMap((open) =>
        open.inquiry.openCalls().flatMap((call) => {
          const result = byCall.get([open.position, call.revision, call.attempt].join());
          return result ? [record(open, call, result)] : [];
        }),
      ),
    );
  }
}
