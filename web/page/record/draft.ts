import { isObject, type Json, own } from '../../../shared/json/json.ts';
import { keysOf, valueAt } from '../../../shared/json/pointers.ts';

/** A record as the reviewer has it. A change makes a new one. */
export interface Draft {
  data: Json;
  /**
   * For each list whose items have moved, by its origin: the index that each item had. Votes and evidence are by the
   * pointers of the models' record, which this keeps them attached to. Added items have none.
   */
  moves: ReadonlyMap<string, (number | undefined)[]>;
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

/** Like `Array.splice`, on the list at a place. */
export function withSplice(draft: Draft, list: Place, index: number, removed: number, ...added: Json[]): Draft {
  const value = valueAt(draft.data, list.pointer);
  const items = Array.isArray(value) ? value : [];
  const moves = new Map(draft.moves);
  if (list.origin !== undefined) {
    const before = items.map((_item, at) => formerIndex(draft, list, at));
    moves.set(list.origin, before.toSpliced(index, removed, ...added.map(() => undefined)));
  }
  return { ...withValue(draft, list, items.toSpliced(index, removed, ...added)), moves };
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
