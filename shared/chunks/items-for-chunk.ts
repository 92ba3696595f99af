import type { Consensus, Span } from '../consensus/types.ts';
import { isObject, type Json, pointerTo } from '../json/json.ts';
import { groupBy } from '../lists.ts';
import type { Chunk } from './split.ts';

/** What an earlier stage found in the whole document, as it bears on one chunk. */
export interface ItemsForChunk {
  /** The list items that stand elsewhere. */
  elsewhere: Set<string>;
  /** In each list, the last item that began before the chunk, and may go on in it. */
  unfinished: string[];
}

/**
 * Places each item by its evidence, or else where the item before it is.
 * @param mayRecur items that may come up anywhere, and so are never elsewhere.
 */
export function itemsForChunk(
  { data, fields }: Pick<Consensus, 'data' | 'fields'>,
  chunk: Chunk,
  mayRecur: (item: Json, siblings: number) => boolean = () => false,
): ItemsForChunk {
  const chunkItems: ItemsForChunk = { elsewhere: new Set(), unfinished: [] };
  // With a context, many items cite one heading, which does not tell where each stands.
  const citing = groupBy(chunk.context ? Object.values(fields) : [], ({ evidence }) => evidence?.start);
  const isShared = ({ start }: Span): boolean => (citing.get(start)?.length ?? 0) > 1;
  function extentOf(value: Json, pointer: string, isOwn: (span: Span) => boolean): Span | undefined {
    if (!Array.isArray(value) && !isObject(value)) {
      const evidence = fields[pointer]?.evidence;
      return evidence && isOwn(evidence) ? evidence : undefined;
    }
    const spans = Object.entries(value).flatMap(
      ([key, child]) => extentOf(child, pointerTo(pointer, key), isOwn) ?? [],
    );
    return spans.reduce<Span | undefined>(
      (all, { start, end }) => ({ start: Math.min(start, all?.start ?? start), end: Math.max(end, all?.end ?? end) }),
      undefined,
    );
  }
  function visit(value: Json, pointer: string, isUnfinished: boolean): void {
    if (isObject(value))
      for (const [key, child] of Object.entries(value)) visit(child, pointerTo(pointer, key), isUnfinished);
    if (!Array.isArray(value) || !value.some(isObject)) return;
    let place: Span = { start: 0, end: 0 };
    const places = value.map((item, index) => {
      const at = pointerTo(pointer, index);
      place = extentOf(item, at, (span) => !isShared(span)) ?? extentOf(item, at, () => true) ?? place;
      return place;
    });
    const lastBefore = places.reduce(
      (last, { start }, index) => (start < chunk.start && start >= (places[last]?.start ?? 0) ? index : last),
      -1,
    );
    for (const [index, { start, end }] of places.entries()) {
      const [item, at, goesOn] = [
        value[index] as Json,
        pointerTo(pointer, index),
        isUnfinished && index === lastBefore,
      ];
      if (goesOn) chunkItems.unfinished.push(at);
      if (goesOn || (start < chunk.end && end >= chunk.start) || mayRecur(item, value.length)) visit(item, at, goesOn);
      else chunkItems.elsewhere.add(at);
    }
  }
  visit(data, '', true);
  return chunkItems;
}

export function withoutItems(value: Json, items: Set<string>, pointer = ''): Json {
  if (items.size === 0) return value;
  if (Array.isArray(value)) {
    return value.flatMap((item, index) =>
      items.has(pointerTo(pointer, index)) ? [] : [withoutItems(item, items, pointerTo(pointer, index))],
    );
  }
  if (!isObject(value)) return value;
  return Object.fromEntries(
    Object.entries(value).map(([key, child]) => [key, withoutItems(child, items, pointerTo(pointer, key))]),
  );
}
