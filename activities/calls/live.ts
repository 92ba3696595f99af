import { FREE } from '../../shared/extraction/call-record.ts';
import type { OpenCall } from '../../shared/extraction/inquiry.ts';
import { CallError, type Reply, stopsJob } from '../../shared/models/call.ts';
import { estimateUsage } from '../../shared/models/estimate.ts';
import type { JobContext, JobModel } from '../jobs/job-context.ts';
import type { Signals } from '../signals.ts';
import { backoff, sleep } from '../sleep.ts';
import type { Case } from '../stages/cases.ts';
import { budgetFault } from './budget.ts';
import { costOf } from './model.ts';
import { outcomeOfError, recordCall } from './record.ts';

const LONGEST_BACKOFF_MS = 8000;

/** Makes one call within its model's limits, and writes what came of it to the ledger. */
export async function answerLive(context: JobContext, open: Case, call: OpenCall, signals: Signals): Promise<void> {
  const model = await context.model(call.model);
  await sleep(backoff(call.losses, LONGEST_BACKOFF_MS), signals.stop);
  for (let waits = 0; ; waits++) {
    // The slot is held until the reply is written, so that a crash repeats no more calls than there are slots.
    const recorded = await model.lane.run(open.position, signals.stop, async () => {
      // A verdict on the job stops it before the slot passes to the next call, which would end the same way.
      const sent = await send(context, model, call, signals).catch((verdict: unknown) => signals.stopAndThrow(verdict));
      if (!sent) return false;
      const { reply, milliseconds } = sent;
      const [outcome, cost] =
        reply instanceof CallError
          ? [outcomeOfError(reply), FREE]
          : [call.inquiry.judge(call.revision, reply), costOf(model, call.request, reply, 'live')];
      await recordCall(context, open, call, outcome, { ...cost, milliseconds, waits });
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
  const overBudget = context.hasBudget && (await budgetFault(context.database, context.job.id));
  if (overBudget) throw overBudget;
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
    if (!(error instanceof CallError) || stopsJob(error)) throw error;
    if (!patience.shouldWait(error)) return { reply: error, milliseconds: Date.now() - started };
    lane.slowDown(error.retryAfterMs);
    return undefined;
  }
}
