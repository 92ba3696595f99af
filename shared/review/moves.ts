import { isObject, type Json, own, pointerTo } from '../json/json.ts';
import { leafPointers, valueAt } from '../json/pointers.ts';
import { stringifyJson } from '../json/text.ts';
import { addTo, groupBy } from '../lists.ts';

/** A value that more items than this share, such as a currency, does not tell them apart. */
const MOST_SHARERS = 30;

/** Where each part of a value stands after an edit, by its pointer before. What was removed has no entry. */
export function movesOf(before: Json, after: Json): Map<string, string> {
  const moves = new Map<string, string>();
  function follow(old: Json | undefined, edited: Json | undefined, from: string, to: string): void {
    if (old === undefined || edited === undefined) return;
    moves.set(from, to);
    if (Array.isArray(old) && Array.isArray(edited)) {
      for (const [was, is] of pairItems(old, edited))
        follow(old[was], edited[is], pointerTo(from, was), pointerTo(to, is));
    } else if (isObject(old) && isObject(edited)) {
      for (const [key, child] of Object.entries(old))
        follow(child, own(edited, key), pointerTo(from, key), pointerTo(to, key));
    }
  }
  follow(before, after, '', '');
  return moves;
}

/** Pairs the items that are the same, then those that share the rarest values, then those that stand in the same place. */
export function pairItems(old: Json[], edited: Json[]): Map<number, number> {
  const pairs = new Map<number, number>();
  const unpaired = new Set(edited.keys());
  function pair(was: number | undefined, is: number): void {
    if (was !== undefined && was < old.length && !pairs.has(was) && unpaired.delete(is)) pairs.set(was, is);
  }

  const texts = old.map((item) => stringifyJson(item));
  const editedTexts = edited.map((item) => stringifyJson(item));
  // Of equal items in a list of unchanged length, the one that was edited must not take another's place.
  if (old.length === edited.length) for (const is of unpaired) if (texts[is] === editedTexts[is]) pair(is, is);
  const copies = groupBy(
    [...old.keys()].filter((was) => !pairs.has(was)),
    (was) => texts[was],
  );
  for (const is of unpaired) pair(copies.get(editedTexts[is])?.shift(), is);

  const holders = new Map<string, number[]>();
  for (const [was, item] of old.entries())
    for (const fact of pairs.has(was) ? [] : scalarsOf(item)) addTo(holders, fact, was);
  const likenesses = [...unpaired].flatMap((is) => {
    const shared = new Map<number, number>();
    for (const fact of scalarsOf(edited[is] ?? null)) {
      const sharers = holders.get(fact) ?? [];
      if (sharers.length > MOST_SHARERS) continue;
      for (const was of sharers) shared.set(was, (shared.get(was) ?? 0) + 1 / sharers.length);
    }
    return [...shared].map(([was, weight]) => ({ was, is, weight }));
  });
  likenesses.sort((a, b) => b.weight - a.weight || Math.abs(a.was - a.is) - Math.abs(b.was - b.is));
  for (const { was, is } of likenesses) pair(was, is);

  for (const is of unpaired) pair(is, is);
  return pairs;
}

/** A text for each leaf, of its pointer and its value. */
function scalarsOf(item: Json): string[] {
  return leafPointers(item).map((pointer) => stringifyJson([pointer, valueAt(item, pointer)]));
}
