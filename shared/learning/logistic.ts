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

export interface Prior {
  /** How far from zero a weight may be. */
  spread: number;
  /** So many standard errors are taken for mere noise. */
  noise: number;
  /**
   * Later features are fitted against all of a `level`, believed or not, so that they do not take up its noise. A `part` of the
   * observations that clearly differs from it gets the unbelieved rest too.
   */
  role?: 'level' | 'part';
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
 */
export function fitLogistic(observations: Observation[], priorOf: (name: string) => Prior): Map<string, number> {
  const columns = new Map<string, Cell[]>();
  for (const { offset, isRight, group, features } of observations) {
    const row = { odds: offset, right: Number(isRight), group };
    for (const [name, value] of features) if (value !== 0) addTo(columns, name, { row, value });
  }
  const weights = new Map<string, number>();
  let unbelieved = 0;
  for (const [name, cells] of columns) {
    const { spread, noise, role } = priorOf(name);
    const groups = [...groupBy(cells, ({ row }) => row.group).values()];
    const belief = Math.max(0, 1 - ((noise ** 2 * varianceOf(groups, 0)) / pullOf(cells) ** 2) ** 2 || 0);
    const rough = solve(cells, 1 / spread ** 2);
    const fitted = solve(cells, varianceOf(groups, rough) / stiffnessOf(cells, rough) / spread ** 2);
    for (const { row, value } of cells) row.odds += (role === 'level' ? 1 : belief) * fitted * value;
    if (role === 'level') unbelieved = (1 - belief) * fitted;
    weights.set(name, belief && belief * (role === 'part' ? fitted + unbelieved : fitted));
  }
  return weights;
}

const pullOf = (cells: Cell[], weight = 0): number =>
  sumOf(cells, ({ row, value }) => value * (row.right - sigmoid(row.odds + weight * value)));

const stiffnessOf = (cells: Cell[], weight: number): number =>
  sumOf(
    cells,
    ({ row, value }) => value ** 2 * sigmoid(row.odds + weight * value) * sigmoid(-row.odds - weight * value),
  );

/** Of the pull: as the groups differ in it, and at least as independent observations would. */
function varianceOf(groups: Cell[][], weight: number): number {
  const pulls = groups.map((group) => pullOf(group, weight));
  const mean = sumOf(pulls, (pull) => pull) / pulls.length;
  const scatter = (sumOf(pulls, (pull) => (pull - mean) ** 2) * pulls.length) / Math.max(1, pulls.length - 1);
  return Math.max(stiffnessOf(groups.flat(), weight), scatter);
}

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
