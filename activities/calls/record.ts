import { digestOf } from '../../shared/digest.ts';
import { type CallOutcome, type CallRecord, NO_COST } from '../../shared/extraction/call-record.ts';
import type { OpenCall } from '../../shared/extraction/question-calls.ts';
import { storableText } from '../../shared/json/storable.ts';
import type { CallError } from '../../shared/models/call.ts';
import type { JobContext } from '../runtime/job-context.ts';
import type { AskedDocument } from '../stages/asked-documents.ts';
import type { Model } from './model.ts';

const UNSENT = { ...NO_COST, cached: false, batch: null, milliseconds: null, waits: 0 };

export function outcomeOfError({ action, kind, message }: CallError): CallOutcome {
  const fault = { kind, message: storableText(message) };
  return action === 'fail-call' ? { outcome: 'failed', reply: null, fault } : { outcome: 'lost', reply: null, fault };
}

/** What the cache knows a call by. A correction has the key of the question that it corrects. */
export function keyOf({ identity }: Model, { questionCalls, model, request }: OpenCall): string {
  return digestOf([identity, questionCalls.digestFor(model), request.revision]);
}

/** Writes a call to the ledger, and only then lets its document go on. */
export async function recordCall(
  context: JobContext,
  { position, stage }: AskedDocument,
  call: OpenCall,
  outcome: CallOutcome,
  facts: Partial<Omit<CallRecord, keyof CallOutcome>> = {},
): Promise<void> {
  const { questionCalls, model, revision, attempt } = call;
  const key = keyOf(await context.model(model), call);
  // Spreading these into a new object would take longer than judging the reply did.
  const record: CallRecord = Object.assign(
    { position, stage, question: questionCalls.scope.label, revision, attempt, model, key, answeredAt: new Date() },
    UNSENT,
    facts,
    outcome,
  );
  await context.record(record);
  context.resources.meters?.onCall(context.job.pipeline.name, record);
  questionCalls.note(revision, outcome);
}
