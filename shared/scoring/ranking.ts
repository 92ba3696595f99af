import { groupBy, sumOf } from '../lists.ts';

/** A value or a document. The accuracy of several is the sum of their `right` over the sum of their `of`. */
export interface Rated {
  confidence: number;
  right: number;
  of: number;
}

/** The chance that a right value is surer than a wrong one. */
export function aurocOf(values: Rated[]): number | null {
  let [orderedPairs, wrongBelow] = [0, 0];
  for (const [, equals] of levelsOf(values)) {
    const wrong = equals.length - rightIn(equals);
    orderedPairs += rightIn(equals) * (wrongBelow + wrong / 2);
    wrongBelow += wrong;
  }
  const pairs = rightIn(values) * wrongBelow;
  return pairs > 0 ? orderedPairs / pairs : null;
}

export function levelsOf(all: Rated[]): [confidence: number, equals: Rated[]][] {
  return [...groupBy(all, ({ confidence }) => confidence)].sort(([a], [b]) => a - b);
}

export function rightIn(all: Rated[]): number {
  return sumOf(all, ({ right }) => right);
}

/** The mean gap between a stated chance and the share that is right, over ten bands. */
export function calibrationErrorOf(all: Rated[]): number {
  const bands = groupBy(all, ({ confidence }) => Math.min(9, Math.floor(10 * confidence)));
  const gaps = [...bands.values()].map((band) => sumOf(band, ({ confidence, right, of }) => confidence * of - right));
  return sumOf(gaps, Math.abs) / (sumOf(all, ({ of }) => of) || 1);
}
