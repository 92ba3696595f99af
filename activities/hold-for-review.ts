import { readCutOff } from '../db/labels.ts';
import { mayHold } from '../shared/jobs/plan.ts';
import type { StageSuccess } from '../shared/jobs/results.ts';
import { Scorer, SPOT_CHECK, sentenceOnLack, shortfallOf } from '../shared/learning/audit.ts';
import type { StageIn } from '../shared/pipeline/stages.ts';
import { doubtsAbout } from '../shared/review/reasons.ts';
import { type OpenDocument, resultOfStep } from '../shared/steps/document.ts';
import { outcomeOfWhen } from '../shared/steps/gate.ts';
import { ReviewGate } from './stages/review-gate.ts';
import type { StageRun } from './stages/stage-run.ts';

const PASSED = { skipped: true } as const;

/** Holds the doubtful documents and a sample of the others, whose result is left to their reviewer. The rest skip the step. */
export async function holdForReview(
  run: StageRun,
  stage: StageIn<'reviewing'>,
  documents: OpenDocument[],
): Promise<void> {
  const { step } = stage;
  const { accuracy, sample } = step;
  const { database, job } = run.context;
  const gate = new ReviewGate(run, stage);
  const undecided = await gate.followDecisions(documents);
  const scorer = (accuracy ?? sample) === undefined ? undefined : new Scorer(job.pipeline, step);
  const cutOff = scorer && accuracy ? await readCutOff(database, job.pipeline.name, scorer, accuracy) : undefined;
  if (accuracy && cutOff?.score === null && undecided.length > 0 && mayHold(job)) {
    run.context.tellOnce(`Step "${step.name}" holds every document for now. ${sentenceOnLack(cutOff, accuracy)}`);
  }

  function judge(document: OpenDocument): Promise<void> {
    const passedOver = outcomeOfWhen(stage, document);
    const result: StageSuccess = resultOfStep(stage, document, step.from) ?? { value: null, details: {} };
    // What a `when` passes over is unseen too, unless the step has a rule of its own for which `when` only chooses the documents.
    const isChosen = step.when !== undefined && (accuracy ?? step.below) !== undefined;
    if (passedOver && ('error' in passedOver || isChosen || !sample)) return run.settle(document, passedOver);
    const score = scorer?.scoreOf(result) ?? 0;
    const reasons = passedOver
      ? []
      : doubtsAbout(step, result.details, accuracy && cutOff ? shortfallOf(score, cutOff, accuracy) : undefined);
    const isDrawn = scorer?.draws(document.id) ?? false;
    if (reasons.length === 0 && !isDrawn) return run.settle(document, PASSED);
    if (!scorer) return gate.hold(document, reasons, PASSED);

    const isSpotCheck = reasons.length === 0;
    const audit = { scorer: scorer.id, score, weight: isSpotCheck ? 1 / (sample ?? 1) : 1, isDrawn, isSpotCheck };
    // The sample comes first in the queue, since its labels tell most.
    const sureness = isDrawn || result.details.leaks?.length ? 0 : accuracy && score;
    return gate.hold(document, isSpotCheck ? [{ message: SPOT_CHECK }] : reasons, PASSED, { audit, sureness });
  }
  await run.signals.all(undecided.map(({ document }) => judge(document)));
}
