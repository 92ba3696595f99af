import { hash } from '../consensus/hash.ts';
import { groupBy } from '../lists.ts';

/** How a part came from its bundle, and what it is known again by. */
export interface Origin {
  pages: [first: number, last: number];
  /** Of its content, whatever its pages' numbers. */
  digest: string;
  /** Tells how alike two parts are, also once their texts are pruned. */
  sketch: number[];
  /** The digest of the bundle's original. */
  source: string | null;
  /** The bundle's latest split does not have it. */
  isGone?: true;
}

export interface KnownPart {
  id: string;
  origin: Origin;
}

const SKETCH_SIZE = 64;
/** How far a changed part is looked for from its old place, which keeps the search linear. */
const REACH = 25;

/** The smallest hashes of a text's words. */
export function sketchOf(text: string): number[] {
  const hashes = new Set(text.split(/\s+/).map((word) => hash(word, 0, word.length, 0)));
  return [...hashes].sort((one, other) => one - other).slice(0, SKETCH_SIZE);
}

/**
 * For each part of a bundle, the known part that it is, if any. An unchanged one is found wherever it has moved. A changed
 * one is the most similar of those that stood after the same unchanged part.
 */
export function recognize<Known extends KnownPart>(
  parts: Origin[],
  known: Known[],
): ({ known: Known; isUnchanged: boolean } | undefined)[] {
  const inOrder = known.toSorted((one, other) => one.origin.pages[0] - other.origin.pages[0]);
  const present = inOrder.filter(({ origin }) => !origin.isGone);
  const found: (Known | undefined)[] = parts.map(() => undefined);
  const taken = new Set<Known>();
  function take(index: number, one: Known | undefined): void {
    if (!one || found[index] || taken.has(one)) return;
    found[index] = one;
    taken.add(one);
  }

  // The same pages of the same file are unchanged, even if a newer reader makes another text of them.
  const byPlace = ({ source, pages }: Origin): string | null => source && `${source} ${pages}`;
  for (const keyOf of [byPlace, ({ digest }: Origin) => digest]) {
    const free = [...present, ...inOrder.filter(({ origin }) => origin.isGone)].filter((one) => !taken.has(one));
    const alike = groupBy(free, ({ origin }) => keyOf(origin));
    alike.delete(null);
    for (const [index, part] of parts.entries()) if (!found[index]) take(index, alike.get(keyOf(part))?.shift());
  }

  const unchanged = new Set(taken);
  const before = gapsIn(present, (one) => (unchanged.has(one) ? one : undefined));
  for (const [anchor, indexes] of gapsIn([...parts.keys()], (index) => found[index])) {
    const pairs = indexes.flatMap((index, at) =>
      (before.get(anchor) ?? [])
        .slice(Math.max(0, at - REACH), at + REACH)
        .map((one) => ({ index, one, likeness: likenessOf(one.origin, parts[index] as Origin) })),
    );
    for (const { index, one } of pairs.sort((a, b) => b.likeness - a.likeness)) take(index, one);
  }
  return found.map((one) => one && { known: one, isUnchanged: unchanged.has(one) });
}

/** The items that are no anchors, by the anchor that they follow. */
function gapsIn<Item, Anchor>(
  items: Item[],
  anchorOf: (item: Item) => Anchor | undefined,
): Map<Anchor | undefined, Item[]> {
  let gap: Item[] = [];
  const gaps = new Map<Anchor | undefined, Item[]>([[undefined, gap]]);
  for (const item of items) {
    const anchor = anchorOf(item);
    if (anchor === undefined) gap.push(item);
    else {
      gap = [];
      gaps.set(anchor, gap);
    }
  }
  return gaps;
}

function likenessOf({ sketch: one }: Origin, { sketch: other }: Origin): number {
  const either = new Set([...one, ...other]).size;
  return (one.length + other.length - either) / either;
}
