import { sendBack } from '../db/stage-results.ts';
import type { StageOutcome } from '../shared/jobs/results.ts';
import { storableText } from '../shared/json/storable.ts';
import { type StageIn, stagesSentBack } from '../shared/pipeline/stages.ts';
import { type OpenDocument, resultOfStep, scopeOf } from '../shared/steps/document.ts';
import { catchTemplateError } from '../shared/steps/gate.ts';
import { holds, render } from '../shared/templates/liquid.ts';
import { callFunction } from './stages/call-function.ts';
import type { StageRun } from './stages/stage-run.ts';

type Validation = StageIn<'validating'>;

export async function validateRecords(run: StageRun, stage: Validation, documents: OpenDocument[]): Promise<void> {
  await run.signals.all(documents.map((document) => validate(run, stage, document)));
}

async function validate(run: StageRun, stage: Validation, document: OpenDocument): Promise<void> {
  function conclude(check: () => unknown): Promise<StageOutcome | undefined> {
    const outcome = catchTemplateError(() => outcomeOf(stage, document, check()));
    return unlessSentBack(run, stage, document, outcome);
  }
  const { assert } = stage.step;
  if (assert === undefined) return callFunction(run, stage, document, (returned) => conclude(() => returned));
  const outcome = await conclude(() => holds(assert, scopeOf(stage, document)));
  if (outcome) await run.settle(document, outcome);
}

/** True or nothing passes. Text is the message of a failure, and anything else fails too. */
function outcomeOf(stage: Validation, document: OpenDocument, returned: unknown): StageOutcome {
  if (returned === true || returned === undefined) return { value: null, details: {} };
  const { name, assert, message } = stage.step;
  const stated =
    message === undefined ? `The check "${assert ?? name}" failed.` : render(message, scopeOf(stage, document));
  return {
    error: { kind: 'assertion', message: storableText(typeof returned === 'string' && returned ? returned : stated) },
  };
}

/** Sends a document that failed back to its model step, while it has tries left. Else gives the outcome. */
async function unlessSentBack(
  { context, left }: StageRun,
  stage: Validation,
  document: OpenDocument,
  outcome: StageOutcome,
): Promise<StageOutcome | undefined> {
  const { name, retry } = stage.step;
  if (!retry || !('error' in outcome) || outcome.error.kind !== 'assertion') return outcome;
  const answered = resultOfStep(stage, document, retry.step);
  const tries = document.feedback.filter(({ from }) => from === name).length;
  if (answered?.status !== 'completed' || tries >= retry.times) return outcome;
  const stages = stagesSentBack(context.stages, stage).map((redone) => redone.name);
  const feedback = { from: name, to: retry.step, stages, answer: answered.value, message: outcome.error.message };
  await sendBack(context.database, context.job.key, document.position, feedback);
  left.sentBack++;
  return undefined;
}
