import { compareText } from '../lists.ts';
import type { Slot } from './slot.ts';
import { fingerprintOf } from './tree.ts';
import { clears, type VoteCounter, votersOf } from './vote-counter.ts';

interface ItemVote {
  kept: Slot[];
  /** Neither they nor their absence won. */
  undecided: Slot[];
  rejected: Slot[];
}

/** Which items stay in a list. With `byWeight`, an undecided one stays when those who have it outweigh the others. */
export function voteOnItems(items: Slot[], counter: VoteCounter, byWeight: boolean): ItemVote {
  const result: ItemVote = { kept: [], undecided: [], rejected: [] };
  for (const item of items) {
    const voters = votersOf(item);
    if (counter.passes(voters)) result.kept.push(item);
    else if (counter.passes(counter.others(voters))) result.rejected.push(item);
    else {
      result.undecided.push(item);
      if (byWeight && clears(counter.weight(voters), 0.5)) result.kept.push(item);
    }
  }
  return result;
}

export function strongestFirst(items: Slot[], counter: VoteCounter): Slot[] {
  const content = ({ nodes }: Slot): string => nodes.map(fingerprintOf).join();
  return items.toSorted(
    (a, b) =>
      b.nodes.length - a.nodes.length ||
      counter.weight(votersOf(b)) - counter.weight(votersOf(a)) ||
      compareText(content(a), content(b)),
  );
}
