import { DATE, NUMBER, spellingKey } from '../consensus/spelling.ts';
import type { Consensus, Dispute, Span } from '../consensus/types.ts';
import { isObject, type Json, own, pointerTo } from '../json/json.ts';
import { resolve, type Schema, type Shape } from '../schema/model.ts';

/** The vote on one chunk, with offsets into the whole document. */
export interface ChunkVote extends Omit<Consensus, 'disputes'> {
  span: Span;
  disputes: Map<string, Dispute>;
  dissent: Map<string, Dispute>;
}

/** What one chunk says of one place in the record. */
export interface ChunkValue {
  chunkVote: ChunkVote;
  pointer: string;
  value: Json | undefined;
}

export function childOf({ chunkVote, pointer, value }: ChunkValue, key: string | number): ChunkValue {
  const child = Array.isArray(value) ? value[Number(key)] : isObject(value) ? own(value, String(key)) : undefined;
  return { chunkVote, pointer: pointerTo(pointer, key), value: child };
}

export function hasValue({ value }: ChunkValue): boolean {
  return value !== undefined && value !== null;
}

export function evidenceOf({ chunkVote, pointer }: ChunkValue): Span | undefined {
  return chunkVote.fields[pointer]?.evidence ?? undefined;
}

/** One of a list item's own values. */
export interface ItemScalar {
  key: string;
  span: Span | undefined;
  /** A number or a date, of which lines have many and names none. */
  isFigure: boolean;
}

/** A list item, as far as it can be told from others. */
export interface Item {
  chunkValue: ChunkValue;
  /** By their path within the item, in the schema's order. Lists and links are not among them. */
  scalars: Map<string, ItemScalar>;
  holdsItems: boolean;
}

export function itemOf(schema: Schema, shape: Shape, chunkValue: ChunkValue): Item {
  const item: Item = { chunkValue, scalars: new Map(), holdsItems: false };
  function gather(declared: Shape | undefined, at: ChunkValue): void {
    const { value } = at;
    const concrete = declared && resolve(schema, declared);
    if (value === undefined || value === null || (concrete?.kind === 'string' && concrete.link)) return;
    if (Array.isArray(value)) item.holdsItems ||= value.some(isObject);
    else if (isObject(value)) {
      const fields =
        concrete?.kind === 'object' ? concrete.fields : Object.keys(value).map((name) => ({ name, shape: undefined }));
      for (const field of fields) gather(field.shape, childOf(at, field.name));
    } else {
      const key = spellingKey(value);
      const isFigure = typeof value === 'string' ? key.startsWith(DATE) : key.startsWith(NUMBER);
      if (key) item.scalars.set(at.pointer.slice(chunkValue.pointer.length), { key, span: evidenceOf(at), isFigure });
    }
  }
  gather(shape, chunkValue);
  return item;
}
