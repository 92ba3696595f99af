import { bestOf, groupBy, sumOf } from '../lists.ts';
import type { Slot } from './slot.ts';

/**
 * Items in the order that the answers give them. The answer whose order the others bear out best sets the line;
 * an item that it lacks goes after those that it follows in the answers that have it.
 */
export function inDocumentOrder(slots: Slot[], weights: number[]): Slot[] {
  if (slots.length < 2) return slots;
  const isAgreed = slots.every(
    ({ nodes }, at) => nodes.length === weights.length && nodes.every(({ position }) => position === at),
  );
  if (isAgreed) return slots;
  const placed = slots.flatMap((slot) => slot.nodes.map((node) => ({ slot, node })));
  const lines = [...groupBy(placed, ({ node }) => node.voter)].map(([voter, items]) => ({
    voter,
    slots: items.sort((a, b) => a.node.position - b.node.position).map(({ slot }) => slot),
  }));
  const lead = bestOf(
    lines,
    (line) => line.slots.length + sumOf(line.slots, (slot, index) => support(line.slots[index - 1], slot)),
    ({ voter }) => weights[voter] ?? 0,
  );
  if (!lead || lead.slots.length === slots.length) return lead?.slots ?? slots;

  // A linked list, whose head follows `undefined`.
  const next = new Map<Slot | undefined, Slot | undefined>();
  const byTrust = lines.toSorted((a, b) => (weights[b.voter] ?? 0) - (weights[a.voter] ?? 0));
  for (const line of [lead, ...byTrust]) {
    line.slots.forEach((slot, index) => {
      if (next.has(slot)) return;
      let previous = line.slots[index - 1];
      while (support(next.get(previous), slot) > 0) previous = next.get(previous);
      next.set(slot, next.get(previous));
      next.set(previous, slot);
    });
  }
  const ordered: Slot[] = [];
  for (let slot = next.get(undefined); slot; slot = next.get(slot)) ordered.push(slot);
  return ordered;
}

/** How many answers put one item before another, less those that put it after. */
function support(first: Slot | undefined, second: Slot): number {
  return sumOf(first?.nodes ?? [], (node) => {
    const later = second.nodes.find(({ voter }) => voter === node.voter);
    return later ? Math.sign(later.position - node.position) : 0;
  });
}
