import type { HoldReason, StageDetails } from '../jobs/results.ts';
import { LEAK } from '../learning/examples/leaks.ts';
import type { ReviewStep } from '../pipeline/steps.ts';
import { MAX_PROBLEMS } from '../schema/problems.ts';

/**
 * Why a review step holds a document for which its `when` is true. None if it does not.
 * @param shortfall under `accuracy`: why it may not pass, if it may not.
 */
export function doubtsAbout(step: ReviewStep, details: StageDetails, shortfall?: string): HoldReason[] {
  const leaked = (details.leaks ?? []).slice(0, MAX_PROBLEMS).map((path) => ({ message: LEAK, path }));
  return [...leaked, ...ownDoubts(step, details, shortfall)];
}

function ownDoubts(
  { when, below, accuracy }: ReviewStep,
  { confidence = 0, disputes = [] }: StageDetails,
  shortfall?: string,
): HoldReason[] {
  const disputed = disputes
    .slice(0, MAX_PROBLEMS)
    .map(({ path }) => ({ message: 'The answers disagree on this value.', path }));
  if (accuracy !== undefined) return shortfall ? [{ message: shortfall }, ...disputed] : [];
  if (below !== undefined) {
    return confidence < below ? [{ message: `Its confidence of ${confidence} is below ${below}.` }, ...disputed] : [];
  }
  return when === undefined ? disputed : [{ message: `It meets the condition ${when}` }, ...disputed];
}

/** Format version 1 kept none. */
export function reasonsIn(hold: { step: string; reasons?: HoldReason[] | null }): HoldReason[] {
  return hold.reasons ?? [{ message: `The step "${hold.step}" holds it for review.` }];
}
