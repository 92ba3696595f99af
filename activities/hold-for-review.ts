import type { StageIn } from '../shared/pipeline/stages.ts';
import { doubtsAbout } from '../shared/review/reasons.ts';
import { type OpenDocument, resultOfStep } from '../shared/steps/document.ts';
import { outcomeOfWhen } from '../shared/steps/gate.ts';
import { ReviewGate } from './stages/review-gate.ts';
import type { StageRun } from './stages/stage-run.ts';

/** Holds the doubtful documents, whose result is left to their reviewer. The others skip the step. */
export async function holdForReview(
  run: StageRun,
  stage: StageIn<'reviewing'>,
  documents: OpenDocument[],
): Promise<void> {
  const gate = new ReviewGate(run, stage);
  const undecided = await gate.followDecisions(documents);
  await run.signals.all(
    undecided.map(({ document }) => {
      const passedOver = outcomeOfWhen(stage, document);
      if (passedOver) return run.settle(document, passedOver);
      const reasons = doubtsAbout(stage.step, resultOfStep(stage, document, stage.step.from)?.details ?? {});
      return reasons.length > 0
        ? gate.hold(document, reasons, { skipped: true })
        : run.settle(document, { skipped: true });
    }),
  );
}
