import { sumOf } from '../lists.ts';
import type { Slot } from './slot.ts';
import { ABSENT } from './tree.ts';

/** Keeps an answer that agrees with no other from weighing nothing. */
const LEAST_WEIGHT = 0.05;

interface VoterWeights {
  /** By voter. They add up to 1. */
  weights: number[];
  /** The mean, over all pairs of answers, of the share of their scalars that they have in common. */
  similarity: number | null;
}

/** @param trust by voter. */
export function voterWeightsOf(root: Slot, trust: number[]): VoterWeights {
  const answers = root.nodes;
  if (answers.length === 1) return { weights: [1], similarity: null };
  const shared = new Uint32Array(answers.length ** 2);
  const count = (slot: Slot): void => {
    for (const { key, nodes, fields, items } of slot.groups) {
      const children = fields?.values() ?? items;
      if (children) for (const child of children) count(child);
      if (children || key === ABSENT) continue;
      for (const a of nodes) {
        for (const b of nodes) {
          const pair = a.voter * answers.length + b.voter;
          shared[pair] = (shared[pair] ?? 0) + 1;
        }
      }
    }
  };
  count(root);

  const likeness = answers.map((a) => {
    const others = answers.filter((b) => b !== a);
    const total = sumOf(others, (b) =>
      a.size + b.size === 0 ? 1 : (2 * (shared[a.voter * answers.length + b.voter] ?? 0)) / (a.size + b.size),
    );
    return total / others.length;
  });
  const unscaled = likeness.map((value, voter) => (value + LEAST_WEIGHT) * (trust[voter] ?? 1));
  const total = sumOf(unscaled, (weight) => weight);
  return {
    weights: unscaled.map((weight) => weight / total),
    similarity: sumOf(likeness, (value) => value) / answers.length,
  };
}
