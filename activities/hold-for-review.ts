import { holdDocuments } from '../db/holds.ts';
import type { StageDetails } from '../shared/jobs/results.ts';
import type { StageIn } from '../shared/pipeline/stages.ts';
import type { ReviewStep } from '../shared/pipeline/steps.ts';
import type { OpenDocument } from '../shared/steps/document.ts';
import { resultOfStep } from '../shared/steps/document.ts';
import type { StageRun } from './stages/stage-run.ts';

/** Holds the doubtful documents, whose result is left to their reviewer. The others skip the step. */
export async function holdForReview(
  { context, signals, settle }: StageRun,
  { name, step, sees }: StageIn<'reviewing'>,
  documents: OpenDocument[],
): Promise<void> {
  const detailsOf = (document: OpenDocument): StageDetails =>
    resultOfStep({ sees }, document, step.from)?.details ?? {};
  const doubtful = new Set(documents.filter((document) => isDoubtful(step, detailsOf(document))));
  const holds = [...doubtful].map((document) => {
    const { confidence = null, disputes = [] } = detailsOf(document);
    return { position: document.position, confidence, disputes: disputes.length };
  });
  const areHeld = holds.length > 0 && (await holdDocuments(context.database, context.job.key, name, holds));
  const others = documents.filter((document) => !(areHeld && doubtful.has(document)));
  await signals.all(others.map((document) => settle(document, { skipped: true })));
}

/** Of a document for which the step's `when` holds. */
function isDoubtful({ when, below }: ReviewStep, { confidence = 0, disputes = [] }: StageDetails): boolean {
  if (below !== undefined) return confidence < below;
  return when !== undefined || disputes.length > 0;
}
