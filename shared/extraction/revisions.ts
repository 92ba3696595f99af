import { firstRound } from '../consensus/adaptive.ts';
import type { Answer, VoteOptions } from '../consensus/types.ts';
import { trustingOptions } from '../learning/profile.ts';
import type { StepCode } from '../pipeline/pipeline.ts';
import type { AskingStep } from '../pipeline/steps.ts';
import type { Question } from './question.ts';

/** All revisions at once; or, when adaptive, the fewest that could settle the vote, and the rest if they do not. */
export function wantedRevisions(
  { adaptive, consensus }: AskingStep,
  revisions: number,
  isSettled: (answers: Answer[], asked: number) => boolean,
): Question['wanted'] {
  return (answers, asked) => {
    if (!adaptive) return revisions;
    if (asked === 0) return firstRound(revisions, consensus.threshold);
    return isSettled(answers, asked) ? asked : revisions;
  };
}

export function voteOptionsOf({ consensus, profile, revisions }: AskingStep, code: StepCode): VoteOptions {
  const resolver = consensus.resolver === 'custom' ? code.resolver : consensus.resolver;
  return { ...consensus, resolver, ...(profile && trustingOptions(profile, revisions)) };
}
