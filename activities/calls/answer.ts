import { type CallOutcome, type CallRecord, FREE } from '../../shared/extraction/call-record.ts';
import type { OpenCall } from '../../shared/extraction/inquiry.ts';
import { storableText } from '../../shared/json/storable.ts';
import { CallError, type Reply } from '../../shared/models/call.ts';
import { estimateUsage } from '../../shared/models/estimate.ts';
import type { JobContext, JobModel } from '../jobs/job-context.ts';
import type { Signals } from '../signals.ts';
import { backoff, sleep } from '../sleep.ts';
import type { Case } from '../stages/cases.ts';
import { checkBudget } from './budget.ts';
import { costOf } from './model.ts';

const LONGEST_BACKOFF_MS = 8000;

/** Makes a document's calls, round after round, until none is open. */
export async function answerAll(context: JobContext, open: Case, signals: Signals): Promise<void> {
  for (let calls = open.inquiry.openCalls(); calls.length > 0; calls = open.inquiry.openCalls()) {
    await signals.all(
      calls.map((call) => answerFromCache(context, open, call) ?? answerLive(context, open, call, signals)),
    );
  }
}

function answerFromCache(context: JobContext, open: Case, call: OpenCall): Promise<void> | undefined {
  const hit = open.cache.get(open.keys[call.revision] as string);
  if (!hit || !open.inquiry.accepts(hit.reply)) return undefined;
  return record(context, open, call, { outcome: 'valid', reply: hit.reply, fault: null }, { ...hit, cached: true });
}

async function answerLive(context: JobContext, open: Case, call: OpenCall, signals: Signals): Promise<void> {
  const model = await context.model(call.model);
  await sleep(backoff(call.losses, LONGEST_BACKOFF_MS), signals.stop);
  for (let waits = 0; ; waits++) {
    // The slot is held until the reply is written, so that a crash repeats no more calls than there are slots.
    const recorded = await model.lane.run(open.position, signals.stop, async () => {
      const sent = await send(context, model, call, signals);
      if (!sent) return false;
      const { reply, milliseconds } = sent;
      const [outcome, cost] =
        reply instanceof CallError
          ? [outcomeOfError(reply), FREE]
          : [open.inquiry.judge(call.revision, reply), costOf(model, call.request, reply, 'live')];
      await record(context, open, call, outcome, { ...cost, milliseconds, waits });
      return true;
    });
    if (recorded) return;
  }
}

/** Undefined when the provider said to wait. Throws when its verdict is on the whole job. */
async function send(
  context: JobContext,
  { provider, settings, lane, patience }: JobModel,
  { request }: OpenCall,
  signals: Signals,
): Promise<{ reply: Reply | CallError; milliseconds: number } | undefined> {
  const expected = lane.tokens ? estimateUsage(request, settings) : undefined;
  await lane.requests?.wait(1, signals.stop);
  if (expected) await lane.tokens?.wait(expected.input + expected.output, signals.stop);
  await checkBudget(context);
  signals.stop.throwIfAborted();

  const started = Date.now();
  try {
    const reply = await provider.complete(request, signals.hangUp);
    patience.answered();
    lane.speedUp();
    const { usage } = reply;
    if (expected && usage) {
      lane.tokens?.book(usage.input + usage.output - expected.input - expected.output).catch(() => {});
    }
    return { reply, milliseconds: Date.now() - started };
  } catch (error) {
    try {
      if (!(error instanceof CallError) || error.verdict === 'pause' || error.verdict === 'fail-job') throw error;
      if (!patience.shouldWait(error)) return { reply: error, milliseconds: Date.now() - started };
      lane.slowDown(error.retryAfterMs);
      return undefined;
    } catch (verdict) {
      signals.stopFor(verdict); // Before the slot passes to the next call, which would end the same way.
      throw verdict;
    }
  }
}

export function outcomeOfError({ verdict, kind, message }: CallError): CallOutcome {
  const fault = { kind, message: storableText(message) };
  return verdict === 'fail-call' ? { outcome: 'failed', reply: null, fault } : { outcome: 'lost', reply: null, fault };
}

async function record(
  context: JobContext,
  { position, stage, keys, inquiry }: Case,
  { model, revision, attempt }: OpenCall,
  outcome: CallOutcome,
  facts: Partial<Omit<CallRecord, keyof CallOutcome>>,
): Promise<void> {
  const place = { position, stage, revision, attempt, model, key: keys[revision] as string };
  const defaults = { ...FREE, cached: false, milliseconds: null, waits: 0, answeredAt: new Date() };
  await context.record({ ...place, ...defaults, ...facts, ...outcome });
  inquiry.note(revision, outcome);
}
