import { sumOf } from '../lists.ts';
import { f1Of, scoreOf } from './score.ts';
import type { Interval, Lead, Tally } from './types.ts';

const RESAMPLES = 2000;
const TAIL = 0.025;
/** With fewer, winning every case is still likelier than 5% by chance. */
const FEWEST_CASES = 6;
const SEED = 20_240_229;

/** Of the F1 of these cases. */
export function intervalOf(cases: Tally[]): Interval {
  return middleOf(resampled(cases));
}

/** A paired bootstrap: the seed is fixed, so both sides are resampled by the same draws. */
export function leadOf(cases: Tally[], baseline: Tally[]): Lead {
  const behind = resampled(baseline);
  const interval = middleOf(resampled(cases).map((f1, sample) => f1 - (behind[sample] as number)));
  const gaps = cases.map((tally, index) => f1Of(tally) - f1Of(baseline[index] as Tally));
  const [low, high] = interval ?? [0, 0];
  return {
    difference: scoreOf(cases).f1 - scoreOf(baseline).f1,
    interval,
    verdict: low > 0 ? 'better' : high < 0 ? 'worse' : 'unclear',
    wins: sumOf(gaps, (gap) => Number(gap > 0)),
    losses: sumOf(gaps, (gap) => Number(gap < 0)),
  };
}

/** Whole cases are drawn, since the errors of one document come together. */
function resampled(cases: Tally[]): number[] {
  if (cases.length < FEWEST_CASES) return [];
  let state = SEED;
  return Array.from({ length: RESAMPLES }, () => {
    const sum = { right: 0, given: 0, wanted: 0 };
    for (let drawn = 0; drawn < cases.length; drawn++) {
      state = xorshift(state);
      const { right, given, wanted } = cases[Math.floor(((state >>> 0) / 2 ** 32) * cases.length)] as Tally;
      sum.right += right;
      sum.given += given;
      sum.wanted += wanted;
    }
    return f1Of(sum);
  });
}

function xorshift(state: number): number {
  const first = state ^ (state << 13);
  const second = first ^ (first >>> 17);
  return second ^ (second << 5);
}

function middleOf(samples: number[]): Interval {
  const sorted = samples.toSorted((a, b) => a - b);
  const cut = Math.floor(sorted.length * TAIL);
  return sorted.length > 0 ? [sorted[cut] as number, sorted.at(-1 - cut) as number] : null;
}
