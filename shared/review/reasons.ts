import type { HoldReason, StageDetails } from '../jobs/results.ts';
import type { ReviewStep } from '../pipeline/steps.ts';
import { MAX_PROBLEMS } from '../schema/problems.ts';

/** Why a review step holds a document for which its `when` is true. None if it does not. */
export function doubtsAbout(
  { when, below }: ReviewStep,
  { confidence = 0, disputes = [] }: StageDetails,
): HoldReason[] {
  const disputed = disputes
    .slice(0, MAX_PROBLEMS)
    .map(({ path }) => ({ message: 'The answers disagree on this value.', path }));
  if (below !== undefined) {
    return confidence < below ? [{ message: `Its confidence of ${confidence} is below ${below}.` }, ...disputed] : [];
  }
  return when === undefined ? disputed : [{ message: `It meets the condition ${when}` }, ...disputed];
}

/** Format version 1 kept none. */
export function reasonsIn(hold: { step: string; reasons?: HoldReason[] | null }): HoldReason[] {
  return hold.reasons ?? [{ message: `The step "${hold.step}" holds it for review.` }];
}
