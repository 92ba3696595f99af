/** Counts of values: those that are right, all that were given, and all that the gold has. */
export interface Tally {
  right: number;
  given: number;
  wanted: number;
}

export interface Score extends Tally {
  /** Null when nothing was given. */
  precision: number | null;
  /** Null when nothing was wanted. */
  recall: number | null;
  f1: number;
}

/** Holds 95% of the resamples. Null when the cases are too few to resample. */
export type Interval = [low: number, high: number] | null;

/** How far one F1 is ahead of another on the same cases. */
export interface Lead {
  difference: number;
  interval: Interval;
  /** `unclear` when the interval holds zero. */
  verdict: 'better' | 'worse' | 'unclear';
  /** Cases with a higher and with a lower F1. */
  wins: number;
  losses: number;
}
