import { groupBy, sumOf } from '../lists.ts';
import { chanceOfAtMost } from '../scoring/binomial.ts';

/** Reviewed documents of one score. */
export interface Check {
  score: number;
  cases: number;
  wrong: number;
  /** How many documents they stand for. */
  weight: number;
}

export interface CutOff {
  /** What has at least this score may pass. Null if nothing may. */
  score: number | null;
  labels: number;
  /** The fewest labels that could show the accuracy, if none of them were wrong. */
  needed: number;
}

/** The chance that a cut-off lets through less than the accuracy. */
const RISK = 0.05;
/** Each search begins where there are so many times the fewest labels, and has its share of the risk. */
const STARTS = [1, 2.5, 8];
const BANDS = 10;

/** The rest of the risk is for looking again after each decision. */
const RISK_OF_A_SEARCH = (0.6 * RISK) / STARTS.length;

const fewestLabelsFor = (accuracy: number): number => Math.ceil(Math.log(RISK_OF_A_SEARCH) / Math.log(accuracy));

/** Labels count back as far as so many of the sample, which is enough for every search. Older ones say less about today. */
export const drawnKeptFor = (accuracy: number): number => Math.max(1000, 10 * fewestLabelsFor(accuracy));
/** And they are at most so many times that number, which bounds the work where few are drawn. */
export const LABELS_PER_DRAWN = 50;

/** Scores are compared in hundredths. */
export const onGrid = (score: number): number => Math.floor(100 * score + 1e-9) / 100;

/**
 * The lowest score from which on the labels show the accuracy. A search goes down from the surest documents, and ends at the
 * first score that fails its test, so that trying many adds no risk. One early error would end it for good, so there are several.
 */
export function cutOffFor(checks: Check[], accuracy: number): CutOff {
  const needed = fewestLabelsFor(accuracy);
  const sums = { weight: 0, squares: 0, wrong: 0 };
  const steps = evenedOut(checks).map(({ score, cases, wrong, each }) => {
    sums.weight += each * cases;
    sums.squares += each ** 2 * cases;
    sums.wrong += each * wrong;
    // Unequal weights tell as much as this many equal ones.
    const size = sums.weight ** 2 / sums.squares;
    return {
      score,
      size,
      holds: chanceOfAtMost((size * sums.wrong) / sums.weight, size, 1 - accuracy) <= RISK_OF_A_SEARCH,
    };
  });
  const ends = STARTS.flatMap((times) => {
    const first = steps.findIndex(({ size }) => size >= times * needed - 1e-6);
    const tried = first < 0 ? [] : steps.slice(first);
    const failed = tried.findIndex(({ holds }) => !holds);
    return (failed < 0 ? tried : tried.slice(0, failed)).at(-1)?.score ?? [];
  });
  return { score: ends.length > 0 ? Math.min(...ends) : null, labels: sumOf(checks, ({ cases }) => cases), needed };
}

/**
 * The surest first, each with the weight of one of its labels. Whether a document was held or drawn for the sample says nothing
 * beyond its score, so labels of like scores share their weight evenly. Otherwise a few drawn ones would drown all the others.
 */
function evenedOut(checks: Check[]): (Check & { each: number })[] {
  const total = sumOf(checks, ({ weight }) => weight);
  let above = 0;
  const levels = [...groupBy(checks, ({ score }) => score)]
    .sort(([one], [other]) => other - one)
    .map(([score, all]) => {
      const [cases, wrong, weight] = (['cases', 'wrong', 'weight'] as const).map((key) =>
        sumOf(all, (one) => one[key]),
      ) as [number, number, number];
      const band = Math.floor((BANDS * above) / total);
      above += weight;
      return { score, cases, wrong, weight, band };
    });
  return [...groupBy(levels, ({ band }) => band).values()].flatMap((band) => {
    const each = sumOf(band, ({ weight }) => weight) / sumOf(band, ({ cases }) => cases);
    return band.map((level) => ({ ...level, each }));
  });
}
