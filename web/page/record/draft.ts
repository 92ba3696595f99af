import { isObject, type Json, own } from '../../../shared/json/json.ts';
import { keysOf, valueAt } from '../../../shared/json/pointers.ts';
import type { RowPick } from '../../../shared/matching/types.ts';

/** A record as the reviewer has it. A change makes a new one. */
export interface Draft {
  data: Json;
  /**
   * For each list whose items have moved, by its origin: the index that each item had. Votes and evidence are by the
   * pointers of the models' record, which this keeps them attached to. Added items have none.
   */
  moves: ReadonlyMap<string, (number | undefined)[]>;
  /** The rows that the reviewer has picked, by `nameOfPlace`. */
  picks?: ReadonlyMap<string, RowPick>;
  /** The draft before the last change. */
  previous?: Draft;
}

export interface Place {
  pointer: string;
  /** The pointer that it had in the models' record. Undefined in an added item. */
  origin: string | undefined;
}

/** `undefined` leaves the field out. */
export function withValue(draft: Draft, { pointer }: Place, value: Json | undefined): Draft {
  return { ...draft, data: replaced(draft.data, keysOf(pointer), value) ?? null, previous: draft };
}

export function withPick(draft: Draft, place: Place, pick: RowPick): Draft {
  return { ...draft, picks: new Map(draft.picks).set(nameOfPlace(place), pick), previous: draft };
}

/** By their pointers in the record as it is now. */
export function picksAmong(places: Place[], { picks }: Draft): Record<string, RowPick> {
  return Object.fromEntries(
    places.flatMap((place) =>
      picks?.has(nameOfPlace(place)) ? [[place.pointer, picks.get(nameOfPlace(place)) ?? null]] : [],
    ),
  );
}

/** It stays the same while items move. An added item has no origin, so its pick lasts until the next move. */
function nameOfPlace({ origin, pointer }: Place): string {
  return origin ?? `added ${pointer}`;
}

/** Like `Array.splice`, on the list at a place. */
export function withSplice(draft: Draft, list: Place, index: number, removed: number, ...added: Json[]): Draft {
  const value = valueAt(draft.data, list.pointer);
  const items = Array.isArray(value) ? value : [];
  const moves = new Map(draft.moves);
  if (list.origin !== undefined) {
    const before = items.map((_item, at) => formerIndex(draft, list, at));
    moves.set(list.origin, before.toSpliced(index, removed, ...added.map(() => undefined)));
  }
  const picks = new Map([...(draft.picks ?? [])].filter(([name]) => !name.startsWith(`added ${list.pointer}/`)));
  return { ...withValue(draft, list, items.toSpliced(index, removed, ...added)), moves, picks };
}

export function formerIndex({ moves }: Draft, { origin }: Place, index: number): number | undefined {
  const moved = origin === undefined ? [] : moves.get(origin);
  return moved ? moved[index] : index;
}

function replaced(at: Json | undefined, [key, ...below]: string[], value: Json | undefined): Json | undefined {
  if (key === undefined) return value;
  if (Array.isArray(at)) return at.with(Number(key), replaced(at[Number(key)], below, value) ?? null);
  const object = isObject(at) ? at : {};
  const child = replaced(own(object, key), below, value);
  if (child !== undefined) return { ...object, [key]: child };
  return Object.fromEntries(Object.entries(object).filter(([name]) => name !== key));
}
