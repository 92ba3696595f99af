import { addTo } from '../lists.ts';
import { hash } from './hash.ts';
import { TEXT } from './spelling.ts';
import { forEachScalar, type Node } from './tree.ts';

/** Up to this many pairs, every item is compared with every other. */
const ALL_PAIRS = 10_000;
const SHORTLIST = 8;
/** How many holders of its traits are looked at for one item. */
const LOOKUPS = 150;
const FRAGMENT = 5;
const FRAGMENTED_LENGTH = 60;

/** For each of `items`, the indexes of the `others` worth comparing it with: those that share its rarest traits. */
export function shortlists(items: Node[], others: Node[]): number[][] {
  if (items.length * others.length <= ALL_PAIRS || Math.min(items.length, others.length) <= SHORTLIST) {
    const all = others.map((_, index) => index);
    return items.map(() => all);
  }
  const holders = new Map<number, number[]>();
  others.forEach((other, index) => {
    for (const trait of traitsOf(other)) addTo(holders, trait, index);
  });
  return items.map((item, rank) => {
    const shared = [...traitsOf(item)].map((trait) => holders.get(trait)).filter((list) => list !== undefined);
    const scores = new Map<number, number>();
    let left = LOOKUPS;
    for (const list of shared.sort((a, b) => a.length - b.length)) {
      // Each item starts elsewhere among a common trait's holders, so that equal items do not all want the same few.
      for (let step = 0; step < list.length && left > 0; step++, left--) {
        const index = list[(rank + step) % list.length] ?? 0;
        scores.set(index, (scores.get(index) ?? 0) + 1 / list.length);
      }
    }
    const ranked = [...scores].sort((a, b) => b[1] - a[1]);
    return ranked.slice(0, SHORTLIST).map(([index]) => index);
  });
}

/** Hashes of each scalar, of fragments of its text (for misspellings), and of all scalars but one (for dull ones). */
function traitsOf(item: Node): Set<number> {
  const traits = new Set<number>();
  const scalars: number[] = [];
  forEachScalar(item, ({ key, identityWeight }, column) => {
    if (identityWeight === 0) return;
    const seed = hash(column, 0, column.length, 0);
    scalars.push(hash(key, 0, key.length, seed));
    if (key[0] !== TEXT) return;
    const end = Math.min(key.length, FRAGMENTED_LENGTH);
    for (let at = 0; at + FRAGMENT <= end; at++) traits.add(hash(key, at, at + FRAGMENT, seed));
  });
  const all = scalars.reduce((a, b) => a ^ b, 0);
  for (const scalar of scalars) traits.add(scalar).add(all ^ scalar);
  return traits.add(all);
}
