import { TercetError } from './errors.ts';

export const PAGE_SIZES = { usual: 100, largest: 1000 };

/** A stretch of a list. */
export interface Page<Item> {
  items: Item[];
  /** The `after` of the next page, if there is one. */
  next?: string;
}

export interface PageOptions {
  /** The `next` of the page before. */
  after?: string;
  limit?: number;
}

/** @param read gives up to so many items, from the cursor on. */
export async function readPage<Item>(
  { limit = PAGE_SIZES.usual }: PageOptions,
  read: (most: number) => Promise<Item[]>,
  cursorOf: (last: Item) => string | number,
): Promise<Page<Item>> {
  if (!Number.isInteger(limit) || limit < 1 || limit > PAGE_SIZES.largest) {
    throw new TercetError('usage', `A page holds 1 to ${PAGE_SIZES.largest} items.`);
  }
  const found = await read(limit + 1);
  const items = found.slice(0, limit);
  return found.length > limit ? { items, next: String(cursorOf(items.at(-1) as Item)) } : { items };
}

export async function* allPages<Item>(read: (options: PageOptions) => Promise<Page<Item>>): AsyncIterable<Item> {
  let after: string | undefined;
  do {
    const { items, next } = await read({ after, limit: PAGE_SIZES.largest });
    yield* items;
    after = next;
  } while (after !== undefined);
}

/** The numbers in a cursor such as `12_7`. None for the first page. */
export function numbersIn({ after }: PageOptions): number[] {
  if (after === undefined) return [];
  if (/^\d{1,15}(_\d{1,9})?$/.test(after)) return after.split('_').map(Number);
  throw new TercetError('usage', '"after" must be the "next" of an earlier page.');
}
