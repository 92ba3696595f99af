import { bestOf, sumOf } from '../lists.ts';
import { keySimilarity } from './similarity.ts';
import { ABSENT, type Node } from './tree.ts';
import type { Candidate, VoteCounter } from './vote-counter.ts';

/** Strings at least this alike are in one cluster. */
const SAME_CLUSTER = 0.6;

export function heaviest(candidates: Candidate[], counter: VoteCounter): Candidate | undefined {
  return bestOf(
    candidates,
    ({ voters }) => counter.weight(voters),
    ({ key }) => Number(key !== ABSENT),
  );
}

/** The most central member of the heaviest group of similar strings. */
export function clusterCentre(candidates: Candidate[], counter: VoteCounter): Candidate | undefined {
  const pull = (centre: Candidate, strength: (similarity: number) => number): number =>
    sumOf(candidates, (other) => {
      const similarity = isText(centre.nodes) ? keySimilarity(centre.key, other.key) : Number(centre === other);
      return similarity >= SAME_CLUSTER ? strength(similarity) * counter.weight(other.voters) : 0;
    });
  return bestOf(
    candidates,
    (centre) => pull(centre, () => 1),
    (centre) => pull(centre, (similarity) => similarity),
    ({ key }) => Number(key !== ABSENT),
  );
}

function isText(nodes: Node[]): boolean {
  return nodes.some(({ value }) => typeof value === 'string');
}
