import { bestOf, sumOf, TIE } from '../lists.ts';
import type { Group, Slot } from './slot.ts';
import { ABSENT, type Node } from './tree.ts';

export const DEFAULT_THRESHOLD = 0.5;

/** Something that can win a slot: a value, a kind of container, or absence. */
export interface Candidate extends Group {
  /** For absence this includes the answers that have no node in the slot. */
  voters: number[];
}

export function clears(share: number, threshold: number): boolean {
  return threshold >= 1 ? share >= 1 - TIE : share > threshold + TIE;
}

/** The rules of counting, for one set of answers. */
export class VoteCounter {
  constructor(
    readonly weights: number[],
    private readonly threshold: number,
    private readonly weighted: boolean,
  ) {}

  candidates(slot: Slot): Candidate[] {
    const candidates = slot.groups.map((group): Candidate => {
      return { key: group.key, nodes: group.nodes, fields: group.fields, items: group.items, voters: votersOf(group) };
    });
    if (slot.nodes.length === this.weights.length) return candidates;
    const missing = this.others(votersOf(slot));
    const blank = candidates.find(({ key }) => key === ABSENT);
    if (blank) blank.voters.push(...missing);
    else candidates.push({ key: ABSENT, nodes: [], fields: undefined, items: undefined, voters: missing });
    return candidates;
  }

  /** Below a threshold of one half several candidates may pass, and the strongest wins. */
  winner(candidates: Candidate[]): Candidate | undefined {
    const passing = candidates.filter((candidate) => isAllowed(candidate) && this.passes(candidate.voters));
    if (passing.length <= 1) return passing[0];
    return bestOf(
      passing,
      ({ voters }) => this.share(voters),
      ({ voters }) => this.weight(voters),
      ({ key }) => Number(key !== ABSENT),
    );
  }

  passes(voters: number[]): boolean {
    if (voters.length === 1 && !clears(1 / this.weights.length, this.threshold)) return false;
    return clears(this.share(voters), this.threshold);
  }

  weight(voters: number[]): number {
    return sumOf(voters, (voter) => this.weights[voter] ?? 0);
  }

  others(voters: number[]): number[] {
    return [...this.weights.keys()].filter((voter) => !voters.includes(voter));
  }

  private share(voters: number[]): number {
    return this.weighted ? this.weight(voters) : voters.length / this.weights.length;
  }
}

export function votersOf({ nodes }: { nodes: Node[] }): number[] {
  return nodes.map(({ voter }) => voter);
}

/** Whether the schema takes the candidate in one of its spellings. Absence is judged by whoever needs the field. */
export function isAllowed({ key, nodes }: Group): boolean {
  return key === ABSENT || nodes.some(({ shape }) => shape !== undefined);
}
