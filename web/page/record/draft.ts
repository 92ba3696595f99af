import { isObject, type Json, own } from '../../../shared/json/json.ts';
import { keysOf, parentOf, valueAt } from '../../../shared/json/pointers.ts';
import { changesBetween } from '../../../shared/review/changes.ts';
import { movesOf } from '../../../shared/review/moves.ts';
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

/** The same edits, made to a record that has changed since. Where an edited item has gone, its whole list is taken. */
export function rebased(draft: ReviewDraft, base: Json): ReviewDraft {
  const moves = movesOf(draft.base, base);
  let data = base;
  for (let { path } of changesBetween(draft.base, draft.data)) {
    while (whereNow(path, moves) === undefined) path = parentOf(path);
    data = replaced(data, whereNow(path, moves) ?? '', valueAt(draft.data, path));
  }
  const pointer = draft.typing && whereNow(draft.typing.pointer, movesOf(draft.data, data));
  const typing = draft.typing && pointer !== undefined ? { ...draft.typing, pointer } : undefined;
  return { ...withData(draft, data), key: randomKey(), base, typing };
}

/** A field without a value goes where its object has gone. Undefined within an item that has no counterpart. */
export function whereNow(pointer: string, moves: Map<string, string>): string | undefined {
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
