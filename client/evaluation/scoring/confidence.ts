import { groupBy, sumOf, TIE } from '../../../shared/lists.ts';
import { aurocOf, levelsOf, type Rated, rightIn } from '../../../shared/scoring/ranking.ts';
import type { ConfidenceQuality, CutOff } from '../types.ts';

/** Finer at the top, where most values are. */
const BAND_STARTS = [0, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95];
const CURVE_POINTS = 100;

export function confidenceQualityOf(values: Rated[], documents: Rated[], accuracy: number): ConfidenceQuality {
  const cutOffs = cutOffsOf(values);
  const least = (all: CutOff[]): CutOff | null => all.find((one) => one.accuracy >= accuracy - TIE) ?? null;
  const steps = groupBy(cutOffs, ({ reviewed }) => Math.floor(reviewed * CURVE_POINTS));
  return {
    bands: bandsOf(values),
    auroc: aurocOf(values),
    values: least(cutOffs),
    documents: least(cutOffsOf(documents)),
    curve: [...steps.values()].flatMap((step) => step.slice(0, 1)),
  };
}

function bandsOf(values: Rated[]): ConfidenceQuality['bands'] {
  const bands = groupBy(values, ({ confidence }) => BAND_STARTS.findLast((from) => from <= confidence));
  return BAND_STARTS.flatMap((from, index) => {
    const band = bands.get(from);
    const to = BAND_STARTS[index + 1] ?? 1;
    return band ? { from, to, values: band.length, accuracy: rightIn(band) / band.length } : [];
  });
}

/** One at each confidence that occurs, from the lowest: no cut-off can part equals. */
function cutOffsOf(all: Rated[]): CutOff[] {
  let [reviewed, right, of] = [0, rightIn(all), sumOf(all, (one) => one.of)];
  return levelsOf(all).map(([confidence, equals]) => {
    const cutOff = { confidence, reviewed: reviewed / all.length, accuracy: of > 0 ? right / of : 1 };
    reviewed += equals.length;
    right -= rightIn(equals);
    of -= sumOf(equals, (one) => one.of);
    return cutOff;
  });
}
