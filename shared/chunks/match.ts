import type { Span } from '../consensus/types.ts';
import { overlaps } from '../evidence/spans.ts';
import type { Item, ItemScalar } from './chunk-value.ts';

/** Longer text is a description, which two chunks may word differently. */
const LONGEST_NAME = 60;

/**
 * Gathers the items that consecutive chunks found in one list into groups that are one thing each, in the document's
 * order. Two items are one when they were read from the same place, which the chunks' overlap holds; when the later
 * only goes on with the earlier; or when a name shows them to be the same entity. An item that was read from a chunk's
 * context alone is the one that an earlier chunk found there, or none.
 */
export function matchItems(lists: Item[][]): Item[][] {
  const names = namingPaths(lists);
  const groups: Item[][] = [];
  const byName = new Map<string, Item[]>();
  let previous: Item[][] = [];
  for (const list of lists) {
    const chunk = list[0]?.chunkValue.chunkVote.span;
    if (!chunk) continue;
    const inOverlap = new Set(previous.filter((group) => spansOf(group.at(-1)).some(({ end }) => end > chunk.start)));
    // The overlap may hold the start of a further item.
    const continued = previous.findLast((group) => !beginsIn(chunk, group.at(-1))) ?? previous.at(-1);
    const taken = new Set<Item[]>();
    const isFree = (group: Item[] | undefined): group is Item[] => group !== undefined && !taken.has(group);
    for (const [index, item] of list.entries()) {
      const keys = names.flatMap((path) => (item.scalars.has(path) ? `${path} ${item.scalars.get(path)?.key}` : []));
      const goesOn = index === 0 && item.scalars.size === 0 && item.holdsItems;
      const isEcho = item.scalars.size > 0 && [...item.scalars.values()].every((scalar) => isInContext(scalar, item));
      let group =
        (isEcho ? echoedBy(item, groups.filter(isFree)) : undefined) ??
        atSamePlace(item, [...inOverlap].filter(isFree)) ??
        (goesOn ? continued : undefined) ??
        keys.map((key) => byName.get(key)).find((named) => isFree(named) && isSameEntity(item, named));
      if (!group && isEcho && !item.holdsItems) continue;
      if (!group) {
        group = [];
        groups.push(group);
      }
      group.push(item);
      taken.add(group);
      for (const key of keys) byName.set(key, group);
    }
    previous = [...taken];
  }
  return groups;
}

function atSamePlace(item: Item, candidates: Item[][]): Item[] | undefined {
  let [best, bestScore]: [Item[] | undefined, number] = [undefined, 0];
  for (const group of candidates) {
    const pairs = pairsOf(item, group.at(-1) as Item).filter(([ours, theirs]) => ours.span && theirs.span);
    const apart = pairs.filter(([ours, theirs]) => !overlaps(ours.span as Span, theirs.span as Span));
    // All rows of a table share what stands in its header.
    const ownAmong = (some: typeof pairs): number => some.filter(([ours]) => !isInContext(ours, item)).length;
    const score = ownAmong(pairs) - 2 * ownAmong(apart);
    if (score > bestScore && apart.every(([ours, theirs]) => ours.key === theirs.key))
      [best, bestScore] = [group, score];
  }
  return best;
}

function echoedBy(item: Item, groups: Item[][]): Item[] | undefined {
  return groups.findLast((group) => {
    const pairs = group.flatMap((other) => pairsOf(item, other));
    const isAtSamePlace = pairs.some(([ours, theirs]) => theirs.span && overlaps(ours.span as Span, theirs.span));
    return isAtSamePlace && pairs.every(([ours, theirs]) => ours.key === theirs.key);
  });
}

function beginsIn(chunk: Span, item: Item | undefined): boolean {
  const spans = spansOf(item);
  return spans.length > 0 && spans.every(({ start }) => start >= chunk.start);
}

function isInContext({ span }: ItemScalar, { chunkValue }: Item): boolean {
  return span !== undefined && span.start < chunkValue.chunkVote.span.start;
}

/** Equal figures at two places are two lines, such as two coffees, unless each place adds something of its own. */
function isSameEntity(item: Item, group: Item[]): boolean {
  const pairs = group.flatMap((other) => pairsOf(item, other));
  const isWording = ([ours, theirs]: [ItemScalar, ItemScalar]): boolean =>
    Math.max(ours.key.length, theirs.key.length) > LONGEST_NAME;
  if (pairs.some((pair) => pair[0].key !== pair[1].key && !isWording(pair))) return false;
  if (item.holdsItems || !pairs.some(([{ isFigure }]) => isFigure)) return true;
  const known = new Set(group.flatMap(({ scalars }) => [...scalars.keys()]));
  return (
    [...item.scalars.keys()].some((path) => !known.has(path)) && [...known].some((path) => !item.scalars.has(path))
  );
}

/** The fields that can name an item: text that no chunk has twice in this list. */
function namingPaths(lists: Item[][]): string[] {
  const canNameByPath = new Map<string, boolean>();
  for (const list of lists) {
    const seen = new Set<string>();
    for (const [path, { key, isFigure }] of list.flatMap(({ scalars }) => [...scalars])) {
      canNameByPath.set(path, canNameByPath.get(path) !== false && !isFigure && !seen.has(`${path} ${key}`));
      seen.add(`${path} ${key}`);
    }
  }
  return [...canNameByPath].flatMap(([path, canName]) => (canName ? [path] : []));
}

function pairsOf(one: Item, other: Item): [ItemScalar, ItemScalar][] {
  return [...one.scalars].flatMap(([path, scalar]): [ItemScalar, ItemScalar][] => {
    const counterpart = other.scalars.get(path);
    return counterpart ? [[scalar, counterpart]] : [];
  });
}

function spansOf(item: Item | undefined): Span[] {
  return [...(item?.scalars.values() ?? [])].flatMap(({ span }) => span ?? []);
}
