import { listWaiting, type Waiting } from '../db/reviews.ts';
import { numbersIn, type Page, type PageOptions, readPage } from '../shared/page.ts';
import type { Servers } from './servers.ts';

export type { Waiting };

/** The documents that wait for review in any job, oldest job first. */
export async function readWaiting(
  servers: Servers,
  options: PageOptions & { pipelines?: string[] },
): Promise<Page<Waiting>> {
  const [database, [key = 0, position = 0]] = [await servers.database(), numbersIn(options)];
  const read = (most: number) => listWaiting(database, options.pipelines ?? null, { key, position }, most);
  const page = await readPage(options, read, (last) => `${last.key}_${last.position}`);
  return { ...page, items: page.items.map(({ key: _, ...waiting }) => waiting) };
}
