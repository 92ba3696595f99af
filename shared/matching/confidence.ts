import type { Likeness } from './features.ts';

export interface Features extends Likeness {
  base: 1;
  /** How alike the row's letters are to those of its nearest rival. The mention may be a third of their kind. */
  twin: number;
  /** By how much the row's letters fit better than any other row's. */
  lead: number;
}

/**
 * What each feature adds to the log-odds of a row against "none of these". test/bench/parts/matching-fit.ts fits them, and
 * checks them on sets that the fit has not seen.
 */
export const WEIGHTS: Record<keyof Features, number> = {
  base: -8.42,
  letters: 0.07,
  mentionFound: 3.22,
  rowFound: 2.95,
  shared: 1.48,
  rarestShared: 4.08,
  firstShared: 1.56,
  rowLacks: -0.11,
  replaced: -1.24,
  sameWords: 1.63,
  sameCode: 3,
  otherNumber: -0.93,
  otherForm: -3.42,
  twin: -0.84,
  lead: 2.84,
  onlyNumber: -0.67,
};

/** From this confidence on, a row is the best guess, and from the other, it needs no second look. */
export const LIKELY = 0.5;
export const SURE = 0.9;

export const FEATURE_NAMES = Object.keys(WEIGHTS) as (keyof Features)[];

/** The log-odds of a row that is likely but never sure. */
const DOUBTFUL = 2;
const LEAST_REPLACED = 0.35;

/** Some differences are what tells a firm from its sister, however alike the rest is. The sets have too few of those to show it. */
function ceilingOf({ onlyNumber, otherForm, replaced, mentionFound, sameCode }: Features): number {
  if (sameCode > 0.5 && onlyNumber < 1) return Infinity;
  if (onlyNumber > 0) return DOUBTFUL - (sameCode > 0.5 ? 0 : 3 * onlyNumber);
  return otherForm > 0 || replaced >= LEAST_REPLACED || mentionFound <= 0.5 ? DOUBTFUL : Infinity;
}

export function oddsOf(features: Features, weights = WEIGHTS): number {
  const [odds, ceiling] = [weighed(features, weights), ceilingOf(features)];
  // Below its ceiling by less and less, so that rows which share one keep their order.
  return odds < ceiling - 0.5 ? odds : ceiling - 0.25 / (odds - ceiling + 1);
}

export function weighed(features: Features, weights: typeof WEIGHTS): number {
  let odds = 0;
  for (const name of FEATURE_NAMES) odds += features[name] * weights[name];
  return odds;
}

/** The chance of each row, by their log-odds. At most one is right, so rows that fit equally well share their chance. */
export function chancesOf(odds: number[]): number[] {
  const shares = odds.map(Math.exp);
  const total = shares.reduce((sum, share) => sum + share, 1);
  return shares.map((share) => share / total);
}
