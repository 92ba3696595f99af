import { estimateUsage } from '../../providers/estimate.ts';
import { backoff, sleep } from '../../shared/async/sleep.ts';
import { NO_COST } from '../../shared/extraction/call-record.ts';
import type { OpenCall } from '../../shared/extraction/question-calls.ts';
import { CallError, type Reply, stopsJob } from '../../shared/models/call.ts';
import { lineOf } from '../batches/batch-file.ts';
import type { JobContext, JobModel } from '../runtime/job-context.ts';
import type { StopSignals } from '../runtime/stop-signals.ts';
import type { AskedDocument } from '../stages/asked-documents.ts';
import { budgetFault } from './budget.ts';
import { costOf } from './model.ts';
import { outcomeOfError, recordCall } from './record.ts';

const LONGEST_BACKOFF_MS = 8000;

/** Makes one call within its model's limits, and writes what came of it to the ledger. */
export async function answerLive(
  context: JobContext,
  open: AskedDocument,
  call: OpenCall,
  signals: StopSignals,
): Promise<void> {
  const model = await context.model(call.model);
  await sleep(backoff(call.losses, LONGEST_BACKOFF_MS), signals.stop);
  for (let waits = 0; ; waits++) {
    // The slot is held until the reply is written, so that a crash repeats no more calls than there are slots.
    const recorded = await model.limiter.run(open.rank, signals.stop, async () => {
      // An error that stops the job does so before the slot passes to the next call, which would end the same way.
      const sent = await send(context, model, open, call, signals).catch((error: unknown) =>
        signals.stopAndThrow(error),
      );
      if (!sent) return false;
      const { reply, milliseconds } = sent;
      const [outcome, cost] =
        reply instanceof CallError
          ? [outcomeOfError(reply), NO_COST]
          : [call.questionCalls.outcomeOf(call.revision, reply), costOf(model, call.request, reply, 'live')];
      await recordCall(context, open, call, outcome, { ...cost, milliseconds, waits });
      return true;
    });
    if (recorded) return;
  }
}

/** Undefined when the provider said to wait. Throws when its error stops the whole job. */
async function send(
  context: JobContext,
  { provider, settings, limiter, outages }: JobModel,
  { position }: AskedDocument,
  call: OpenCall,
  signals: StopSignals,
): Promise<{ reply: Reply | CallError; milliseconds: number } | undefined> {
  const { request } = call;
  const expected = limiter.tokens ? estimateUsage(request, settings) : undefined;
  await limiter.requests?.wait(1, signals.stop);
  if (expected) await limiter.tokens?.wait(expected.input + expected.output, signals.stop);
  const overBudget = context.job.hasBudget && (await budgetFault(context.database, context.job.id));
  if (overBudget) throw overBudget;
  await signals.confirm();

  const started = Date.now();
  try {
    const reply = await provider.complete(request, signals.abort);
    outages.answered();
    limiter.speedUp();
    const { usage } = reply;
    if (expected && usage) {
      limiter.tokens?.book(usage.input + usage.output - expected.input - expected.output).catch(() => {});
    }
    return { reply, milliseconds: Date.now() - started };
  } catch (error) {
    if (!(error instanceof CallError) || stopsJob(error)) throw error;
    const judged = outages.judged(error, position, lineOf(position, call).join());
    if (stopsJob(judged)) throw judged;
    if (!outages.shouldWait(error)) return { reply: error, milliseconds: Date.now() - started };
    limiter.slowDown(error);
    return undefined;
  }
}
