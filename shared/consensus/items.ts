import { compareText } from '../lists.ts';
import { type Ballot, clears, votersOf } from './ballot.ts';
import type { Slot } from './slot.ts';
import { fingerprintOf } from './tree.ts';

interface Membership {
  kept: Slot[];
  /** Neither they nor their absence won. */
  undecided: Slot[];
  rejected: Slot[];
}

/** Which items stay in a list. With `byWeight`, an undecided one stays when those who have it outweigh the others. */
export function membership(items: Slot[], ballot: Ballot, byWeight: boolean): Membership {
  const result: Membership = { kept: [], undecided: [], rejected: [] };
  for (const item of items) {
    const voters = votersOf(item);
    if (ballot.passes(voters)) result.kept.push(item);
    else if (ballot.passes(ballot.others(voters))) result.rejected.push(item);
    else {
      result.undecided.push(item);
      if (byWeight && clears(ballot.weight(voters), 0.5)) result.kept.push(item);
    }
  }
  return result;
}

export function strongestFirst(items: Slot[], ballot: Ballot): Slot[] {
  const content = ({ nodes }: Slot): string => nodes.map(fingerprintOf).join();
  return items.toSorted(
    (a, b) =>
      b.nodes.length - a.nodes.length ||
      ballot.weight(votersOf(b)) - ballot.weight(votersOf(a)) ||
      compareText(content(a), content(b)),
  );
}
