import { addTo, groupBy } from '../lists.ts';

/** An item of a list, as a text for each of its values and one for each item that nests in it. */
export interface Facts {
  own: string[];
  nested: string[];
  position: number;
}

/** A value that more items than this share, such as a currency, does not lead to any of them. */
const MOST_SHARERS = 30;

/**
 * Which of the new items are old ones, moved or corrected: those that are equal, then those that share at least half of
 * their values, the most alike first. An item that shares less is another one, even in the same place, because whatever
 * points at the old item does not mean the new one.
 * @returns the index of the old item, by that of the new one.
 */
export function pairAlike(old: Facts[], items: Facts[]): Map<number, number> {
  const pairs = new Map<number, number>();
  const open = new Set(old.keys());
  function pair(was: number | undefined, is: number): void {
    if (was !== undefined && !pairs.has(is) && open.delete(was)) pairs.set(is, was);
  }
  function pairEqual(textOf: (item: Facts) => string | undefined): void {
    const copies = groupBy([...open], (was) => textOf(old[was] as Facts));
    for (const [is, item] of items.entries()) {
      const text = textOf(item);
      if (!pairs.has(is) && text !== undefined) pair(copies.get(text)?.shift(), is);
    }
  }

  pairEqual(({ own, nested, position }) => `${position} ${own} ${nested}`);
  pairEqual(({ own, nested }) => `${own} ${nested}`);

  const holders = new Map<string, number[]>();
  for (const was of open) for (const fact of allOf(old[was] as Facts)) addTo(holders, fact, was);
  const likenesses = [...items.entries()].flatMap(([is, item]) => {
    if (pairs.has(is)) return [];
    const facts = [...allOf(item)].map((fact) => holders.get(fact) ?? []);
    const candidates = new Set(facts.filter(({ length }) => length <= MOST_SHARERS).flat());
    return [...candidates].map((was) => ({ was, is, ...likenessOf(old[was] as Facts, item) }));
  });
  likenesses.sort((a, b) => b.whole - a.whole || a.distance - b.distance);
  for (const { was, is, own, whole } of likenesses) if (Math.max(own, whole) >= 0.5) pair(was, is);

  // An item with a single value has nothing left to be known by once that is corrected.
  pairEqual(({ own, position }) => (own.length <= 1 ? String(position) : undefined));
  return pairs;
}

/** The place of an item is a fact too, so that one can be found among many that share all its other values. */
function allOf({ own, nested, position }: Facts): Set<string> {
  return new Set([...own, ...nested, String(position)]);
}

function likenessOf(a: Facts, b: Facts): { own: number; whole: number; distance: number } {
  return {
    own: sharedPart(a.own, b.own),
    whole: sharedPart([...a.own, ...a.nested], [...b.own, ...b.nested]),
    distance: Math.abs(a.position - b.position),
  };
}

function sharedPart(a: string[], b: string[]): number {
  const [first, second] = [new Set(a), new Set(b)];
  return [...first].filter((fact) => second.has(fact)).length / Math.max(first.size, second.size, 1);
}
