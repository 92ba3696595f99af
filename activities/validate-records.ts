import { sendBack } from '../db/stage-results.ts';
import type { StageOutcome } from '../shared/jobs/results.ts';
import { type StageIn, stagesSentBack } from '../shared/pipeline/stages.ts';
import { type OpenDocument, resultOfStep, scopeOf } from '../shared/steps/document.ts';
import { catchTemplateError } from '../shared/steps/gate.ts';
import { failuresIn } from '../shared/steps/validation.ts';
import { holds } from '../shared/templates/liquid.ts';
import { callFunction } from './stages/call-function.ts';
import { eachDocument } from './stages/each-document.ts';
import { ReviewGate } from './stages/review-gate.ts';
import type { StageRun } from './stages/stage-run.ts';

type Validation = StageIn<'validating'>;

export async function validateRecords(run: StageRun, stage: Validation, documents: OpenDocument[]): Promise<void> {
  const gate = stage.step.onFail === 'review' ? new ReviewGate(run, stage) : undefined;
  const open = gate ? (await gate.followDecisions(documents)).map(({ document }) => document) : documents;
  await eachDocument(run, stage, open, (document) => validate(run, stage, document, gate));
}

async function validate(run: StageRun, stage: Validation, document: OpenDocument, gate?: ReviewGate): Promise<void> {
  /** Undefined when the document is sent back or held. */
  async function conclude(check: () => unknown): Promise<StageOutcome | undefined> {
    const reasons = catchTemplateError(() => failuresIn(check(), stage, document));
    if (!Array.isArray(reasons)) return reasons;
    if (reasons.length === 0) return { value: null, details: {} };
    const error = { kind: 'assertion', message: reasons.map(({ message }) => message).join(' ') };
    if (await sendBackIfAble(run, stage, document, error.message)) return undefined;
    if (!gate) return { error };
    await gate.hold(document, reasons, { error });
    return undefined;
  }
  const { assert } = stage.step;
  if (assert === undefined) return callFunction(run, stage, document, (returned) => conclude(() => returned));
  const outcome = await conclude(() => holds(assert, scopeOf(stage, document)));
  if (outcome) await run.settle(document, outcome);
}

/** Sends a document that failed back to its model step, while it has tries left. */
async function sendBackIfAble(
  { context, left }: StageRun,
  stage: Validation,
  document: OpenDocument,
  message: string,
): Promise<boolean> {
  const { name, retry } = stage.step;
  // New answers would undo what the document was reopened for.
  if (!retry || context.job.options.reopenedBy !== undefined) return false;
  const answered = resultOfStep(stage, document, retry.step);
  const tries = document.feedback.filter(({ from }) => from === name).length;
  if (answered?.status !== 'completed' || tries >= retry.times) return false;
  const stages = stagesSentBack(context.stages, stage).map((redone) => redone.name);
  await sendBack(context.database, context.job.key, document.position, {
    from: name,
    to: retry.step,
    stages,
    answer: answered.value,
    message,
  });
  left.sentBack++;
  return true;
}
