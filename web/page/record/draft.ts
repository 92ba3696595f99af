import { isObject, type Json, own } from '../../../shared/json/json.ts';
import { keysOf, parentOf } from '../../../shared/json/pointers.ts';
import { isSameValue } from '../../../shared/review/decisions.ts';
import { movesOf, pairItems } from '../../../shared/review/moves.ts';
import type { ReviewDraft } from '../../../shared/review/types.ts';
import { randomKey } from '../api.ts';

export function draftFrom(data: Json): ReviewDraft {
  return { key: randomKey(), base: data, data };
}

/** A pick follows its mention when items move, and goes with it. */
export function withData(draft: ReviewDraft, data: Json): ReviewDraft {
  const moves = draft.picks && movesOf(draft.data, data);
  const picks = Object.entries(draft.picks ?? {}).flatMap(([pointer, pick]) => {
    const to = moves && whereNow(pointer, moves);
    return to === undefined ? [] : [[to, pick]];
  });
  return { ...draft, data, picks: picks.length > 0 ? Object.fromEntries(picks) : undefined, typing: undefined };
}

/** The same edits, made to a record that has changed since. */
export function rebased(draft: ReviewDraft, base: Json): ReviewDraft {
  const data = merged(draft.base, draft.data, base) ?? null;
  const pointer = draft.typing && whereNow(draft.typing.pointer, movesOf(draft.data, data));
  const typing = draft.typing && pointer !== undefined ? { ...draft.typing, pointer } : undefined;
  return { ...withData(draft, data), key: randomKey(), base, typing };
}

/** What only one side has changed is kept. Where both have, it is mine. */
function merged(base: Json | undefined, mine: Json | undefined, theirs: Json | undefined): Json | undefined {
  if (isSameValue(base, mine)) return theirs;
  if (Array.isArray(base) && Array.isArray(mine) && Array.isArray(theirs)) return mergedList(base, mine, theirs);
  if (!isObject(base) || !isObject(mine) || !isObject(theirs)) return mine;
  const values = Object.keys({ ...theirs, ...mine }).map((key) => [
    key,
    merged(own(base, key), own(mine, key), own(theirs, key)),
  ]);
  return Object.fromEntries(values.filter(([, value]) => value !== undefined));
}

function mergedList(base: Json[], mine: Json[], theirs: Json[]): Json[] {
  const origins = new Map([...pairItems(base, mine)].map(([was, is]) => [is, was]));
  const inTheirs = pairItems(base, theirs);
  const paired = new Set(inTheirs.values());
  const added = mine.filter((_, at) => !origins.has(at));
  const kept = mine.flatMap((item, at) => {
    const was = origins.get(at);
    const value = was === undefined ? item : merged(base[was], item, theirs[inTheirs.get(was) ?? -1]);
    return value === undefined ? [] : [value];
  });
  return [...kept, ...theirs.filter((item, at) => !paired.has(at) && !added.some((same) => isSameValue(same, item)))];
}

/** A field without a value goes where its object has gone. Undefined within an item that has no counterpart. */
function whereNow(pointer: string, moves: Map<string, string>): string | undefined {
  if (pointer === '' || moves.has(pointer)) return moves.get(pointer) ?? '';
  const parent = parentOf(pointer);
  const [above, key] = [whereNow(parent, moves), pointer.slice(parent.length)];
  return above === undefined || /^\/\d+$/.test(key) ? undefined : above + key;
}

/** `undefined` leaves the field out. */
export function replaced(data: Json, pointer: string, value: Json | undefined): Json {
  function within(at: Json | undefined, [key, ...below]: string[]): Json | undefined {
    if (key === undefined) return value;
    if (Array.isArray(at)) return at.toSpliced(Number(key), 1, within(at[Number(key)], below) ?? null);
    const object = isObject(at) ? at : {};
    const child = within(own(object, key), below);
    if (child !== undefined) return { ...object, [key]: child };
    return Object.fromEntries(Object.entries(object).filter(([name]) => name !== key));
  }
  return within(data, keysOf(pointer)) ?? null;
}
