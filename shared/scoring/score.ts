import { sumOf } from '../lists.ts';
import type { Leaf } from './compare.ts';
import type { Score, Tally } from './types.ts';

export function tallyOf(leaves: Leaf[]): Tally {
  return {
    right: sumOf(leaves, ({ kind }) => Number(kind === 'right')),
    given: sumOf(leaves, ({ kind }) => Number(kind !== 'missing')),
    wanted: sumOf(leaves, ({ kind }) => Number(kind !== 'extra')),
  };
}

/** Values are pooled, so a long record weighs more than a short one. */
export function scoreOf(tallies: Tally[]): Score {
  const sum = (count: keyof Tally): number => sumOf(tallies, (tally) => tally[count]);
  const [right, given, wanted] = [sum('right'), sum('given'), sum('wanted')];
  return {
    precision: given > 0 ? right / given : null,
    recall: wanted > 0 ? right / wanted : null,
    f1: f1Of({ right, given, wanted }),
    right,
    given,
    wanted,
  };
}

/** Giving nothing where nothing is wanted is right. */
export function f1Of({ right, given, wanted }: Tally): number {
  return given + wanted > 0 ? (2 * right) / (given + wanted) : 1;
}
