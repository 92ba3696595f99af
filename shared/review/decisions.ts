import { isObject, type Json, own } from '../json/json.ts';
import { isSameJson } from '../json/text.ts';
import type { ReviewDecision } from './types.ts';

/** A reviewer's decision on a version of a document, at one step. */
export interface PastDecision extends Pick<ReviewDecision, 'verdict'> {
  note: string | null;
  /** The value that the reviewer was shown, and the one that was approved. */
  original: Json;
  approved: Json;
  /** What stands for the record that it was held as a duplicate of. */
  duplicate: string | null;
}

/** The decision that holds for a value, of some that are given newest first. A correction may itself have been corrected. */
export function decisionFor(value: Json, decisions: PastDecision[]): PastDecision | undefined {
  const values = [value];
  let last: PastDecision | undefined;
  for (const decision of decisions.toReversed()) {
    const about = decision.verdict === 'approve' ? [decision.original, decision.approved] : [decision.original];
    if (!about.some((one) => values.some((known) => isSameValue(known, one)))) continue;
    values.push(...about);
    last = decision;
  }
  return last;
}

export function rejectionOf(note: string | null | undefined): { kind: string; message: string } {
  return { kind: 'rejected', message: `Rejected in review${note ? `: ${note}` : '.'}` };
}

/** Whatever the order of keys, which some editors sort. A key that is missing is the same as null. */
export function isSameValue(one: Json | undefined = null, other: Json | undefined = null): boolean {
  if (Array.isArray(one) && Array.isArray(other)) {
    return one.length === other.length && one.every((item, index) => isSameValue(item, other[index]));
  }
  if (!isObject(one) || !isObject(other)) return isSameJson(one, other);
  return [...Object.keys(one), ...Object.keys(other)].every((key) => isSameValue(own(one, key), own(other, key)));
}
