import { addTo, groupBy, sumOf } from '../lists.ts';

export interface Observation {
  /** The log-odds before anything is learnt. */
  offset: number;
  /** By the name of their weights. */
  features: [name: string, value: number][];
  isRight: boolean;
  /** Those of one group err together. */
  group: number;
}

interface Cell {
  row: { odds: number; right: number; group: number };
  value: number;
}

const LARGEST_WEIGHT = 8;
const SURE = 0.9999;

export const sigmoid = (odds: number): number => 1 / (1 + Math.exp(-odds));

export function logit(chance: number): number {
  const bounded = Math.min(SURE, Math.max(1 - SURE, chance));
  return Math.log(bounded / (1 - bounded));
}

/**
 * A logistic regression that changes only what the observations clearly speak against, and that cautiously. Each feature is
 * taken in turn, and its weight is drawn toward zero as far as the differences between the groups could explain it.
 * @param priorOf how far from zero a weight may be, and how many standard errors are taken for mere noise.
 */
export function fitLogistic(
  observations: Observation[],
  priorOf: (name: string) => { spread: number; noise: number },
): Map<string, number> {
  const columns = new Map<string, Cell[]>();
  for (const { offset, isRight, group, features } of observations) {
    const row = { odds: offset, right: Number(isRight), group };
    for (const [name, value] of features) if (value !== 0) addTo(columns, name, { row, value });
  }
  const weights = new Map<string, number>();
  for (const [name, cells] of columns) {
    const { spread, noise } = priorOf(name);
    const ofGroups = [...groupBy(cells, ({ row }) => row.group).values()].map((group) => pullOf(group));
    const pull = sumOf(ofGroups, (one) => one);
    const scatter = sumOf(ofGroups, (one) => (one - pull / ofGroups.length) ** 2);
    const variance = Math.max(stiffnessOf(cells), (scatter * ofGroups.length) / Math.max(1, ofGroups.length - 1));
    const belief = pull ** 2 > noise ** 2 * variance ? Math.max(0, 1 - (Math.min(1, noise) * variance) / pull ** 2) : 0;
    const weight = belief > 0 ? belief * solve(cells, variance / stiffnessOf(cells) / spread ** 2) : 0;
    for (const { row, value } of cells) row.odds += weight * value;
    weights.set(name, weight);
  }
  return weights;
}

const pullOf = (cells: Cell[], weight = 0): number =>
  sumOf(cells, ({ row, value }) => value * (row.right - sigmoid(row.odds + weight * value)));

const stiffnessOf = (cells: Cell[]): number =>
  sumOf(cells, ({ row, value }) => value ** 2 * sigmoid(row.odds) * sigmoid(-row.odds));

/** The weight at which the observations and the prior pull equally. */
function solve(cells: Cell[], precision: number): number {
  let [low, high] = [-LARGEST_WEIGHT, LARGEST_WEIGHT];
  while (high - low > 1e-4) {
    const middle = (low + high) / 2;
    if (pullOf(cells, middle) > precision * middle) low = middle;
    else high = middle;
  }
  return (low + high) / 2;
}
