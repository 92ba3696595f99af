import { setImmediate } from 'node:timers/promises';
import { untakenFiles } from '../../providers/files.ts';
import type { OpenCall, QuestionCalls } from '../../shared/extraction/question-calls.ts';
import { attachmentsOf } from '../../shared/models/files.ts';
import type { JobContext } from '../runtime/job-context.ts';
import type { StopSignals } from '../runtime/stop-signals.ts';
import type { AskedDocument } from '../stages/asked-documents.ts';
import { answerLive } from './live.ts';
import { keyOf, recordCall } from './record.ts';

/**
 * Makes a document's calls, round after round, and counts those that are still open then.
 * @param batched the models whose calls are left for a batch, unless the cache has them.
 */
export async function answerAll(
  context: JobContext,
  open: AskedDocument,
  signals: StopSignals,
  batched = new Set<string>(),
): Promise<number> {
  let left = 0;

  async function pursue(questionCalls: QuestionCalls): Promise<void> {
    for (let calls = questionCalls.openCalls(); calls.length > 0; calls = questionCalls.openCalls()) {
      if ((await signals.all(calls.map(answer))).includes(true)) continue;
      left += calls.length;
      return;
    }
    await signals.all(open.documentCalls.partsOf(questionCalls).map(pursue));
  }

  async function answer(call: OpenCall): Promise<boolean> {
    if (await answerFree(context, open, call)) return true;
    if (batched.has(call.model)) return false;
    await answerLive(context, open, call, signals);
    return true;
  }

  await signals.all(open.documentCalls.questions.map(pursue));
  // Voting on hundreds of chunks at once would hold up the worker's heartbeats, and the stage would be begun again.
  if (left === 0) for (const _ of open.documentCalls.voteInSteps()) await setImmediate();
  await signals.all(open.documentCalls.followUps().map(pursue));
  return left;
}

/** From the cache, or with a refusal that needs no asking. */
async function answerFree(context: JobContext, open: AskedDocument, call: OpenCall): Promise<boolean> {
  const model = await context.model(call.model);
  const hit = call.attempt === 0 ? await context.lookUp(open.stage, keyOf(model, call)) : undefined;
  const known = hit && call.questionCalls.cachedOutcomeOf(hit);
  // A failure is never replayed, but it is worth knowing that a text has to be split.
  if (known && (known.outcome === 'valid' || open.documentCalls.chunksAfter(call.questionCalls, [known]).length > 0)) {
    await recordCall(context, open, call, known, { cached: true, answeredAt: hit.answeredAt });
    return true;
  }
  const message = untakenFiles(model.settings, attachmentsOf(call.request));
  if (message)
    await recordCall(context, open, call, { outcome: 'failed', reply: null, fault: { kind: 'files', message } });
  return message !== undefined;
}
