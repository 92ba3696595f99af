import { Evidence } from '../evidence/evidence.ts';
import { align } from './align.ts';
import type { Slot } from './slot.ts';
import { ABSENT, readAnswers } from './tree.ts';
import type { Answer, VoteOptions } from './types.ts';
import { type Candidate, clears, DEFAULT_THRESHOLD, VoteCounter } from './vote-counter.ts';

/** The fewest revisions that settle the vote if they agree. */
export function firstRound(revisions: number, threshold: number): number {
  for (let asked = Math.floor(revisions / 2) + 1; asked < revisions; asked++) {
    if (clears(asked / revisions, threshold) && !clears(1 - asked / revisions, threshold)) return asked;
  }
  return revisions;
}

/**
 * True when nothing that the remaining revisions say could add, remove or replace a value; they could still tip the
 * choice between two spellings, or two orders of a list. Failed revisions, counted in `options.asked`, do not remain.
 */
export function isSettled(answers: Answer[], revisions: number, options: VoteOptions = {}): boolean {
  const { schema, text, asked = answers.length, threshold = DEFAULT_THRESHOLD, weighted = false } = options;
  const remaining = revisions - asked;
  if (remaining <= 0) return true;
  const voters = answers.length + remaining;
  if (answers.length < firstRound(voters, threshold)) return false;

  // Weights move with every answer, so under them only unanimity is safe.
  const isSafe = (votes: number): boolean =>
    weighted ? votes === answers.length : votes >= firstRound(voters, threshold);
  const isLost = (votes: number): boolean => isSafe(answers.length - votes);
  const counter = new VoteCounter(
    answers.map(() => 1 / answers.length),
    threshold,
    false,
  );
  const isDecided = (slot: Slot): boolean => {
    const winner = counter.candidates(slot).find((candidate) => isSafe(candidate.voters.length));
    if (!winner || isPlaceholder(winner)) return false;
    const children = winner.fields
      ? [...winner.fields.values()]
      : winner.items?.filter(({ nodes }) => !isLost(nodes.length));
    return children?.every(isDecided) ?? true;
  };
  const values = answers.map(({ value }) => value);
  const evidence = text ? new Evidence(text, options.recognized, options.contextLength) : undefined;
  return isDecided(align(readAnswers(values, schema, evidence), evidence));
}

/** An "N/A" in every answer so far would give way to a true blank in the next. */
function isPlaceholder({ key, nodes }: Candidate): boolean {
  return (
    key === ABSENT && nodes.length > 0 && nodes.every(({ value }) => typeof value === 'string' && value.trim() !== '')
  );
}
