import { type CallOutcome, type CallRecord, FREE } from '../../shared/extraction/call-record.ts';
import type { OpenCall } from '../../shared/extraction/inquiry.ts';
import { storableText } from '../../shared/json/storable.ts';
import type { CallError } from '../../shared/models/call.ts';
import type { JobContext } from '../jobs/job-context.ts';
import type { Case } from '../stages/cases.ts';

export function outcomeOfError({ verdict, kind, message }: CallError): CallOutcome {
  const fault = { kind, message: storableText(message) };
  return verdict === 'fail-call' ? { outcome: 'failed', reply: null, fault } : { outcome: 'lost', reply: null, fault };
}

/** Writes a call to the ledger, and only then lets its document go on. */
export async function recordCall(
  context: JobContext,
  { position, stage, keys, inquiry }: Case,
  { model, revision, attempt }: OpenCall,
  outcome: CallOutcome,
  facts: Partial<Omit<CallRecord, keyof CallOutcome>>,
): Promise<void> {
  const place = { position, stage, revision, attempt, model, key: keys[revision] as string };
  const defaults = { ...FREE, cached: false, batch: null, milliseconds: null, waits: 0, answeredAt: new Date() };
  await context.record({ ...place, ...defaults, ...facts, ...outcome });
  inquiry.note(revision, outcome);
}
