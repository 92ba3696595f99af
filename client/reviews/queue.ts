import { readDefinition } from '../../db/jobs.ts';
import { countWaiting, listWaiting, type QueuePlace, readQueues } from '../../db/review-queue.ts';
import { TercetError } from '../../shared/errors.ts';
import { storableText } from '../../shared/json/storable.ts';
import { type Page, type PageOptions, readPage } from '../../shared/page.ts';
import { asksForReview, stagesOf } from '../../shared/pipeline/stages.ts';
import { QUEUE_ORDERS, type QueueFilter, type QueueSummary, type Waiting } from '../../shared/review/types.ts';
import type { Servers } from '../servers.ts';

/** The documents that wait for review in any job. */
export async function readWaiting(
  servers: Servers,
  options: PageOptions & QueueFilter,
): Promise<Page<Waiting> & { total: number }> {
  const { order = 'oldest', search } = options;
  if (!QUEUE_ORDERS.includes(order)) {
    throw new TercetError('usage', `There is no order "${order}". Use one of: ${QUEUE_ORDERS.join(', ')}.`);
  }
  const [database, place] = [await servers.database(), placeIn(options.after)];
  const filter = { ...options, search: search && storableText(search.trim()) };
  const [page, total] = await Promise.all([
    readPage(
      options,
      (most) => listWaiting(database, filter, place, most),
      (last) => [last.sureness, last.key, last.position].join('_'),
    ),
    countWaiting(database, filter),
  ]);
  return { ...page, total, items: page.items.map(({ key, sureness, ...waiting }) => waiting) };
}

export async function summarizeQueues(servers: Servers, pipelines: string[]): Promise<QueueSummary[]> {
  const database = await servers.database();
  const queues = await readQueues(database);
  return Promise.all(
    pipelines.map(async (name) => {
      const { waiting = 0, job } = queues.get(name) ?? {};
      const stages = job === undefined ? [] : stagesOf((await readDefinition(database, job)).pipeline);
      return { name, waiting, steps: stages.filter(asksForReview).map((stage) => stage.name) };
    }),
  );
}

function placeIn(cursor: string | undefined): QueuePlace {
  if (cursor === undefined) return { sureness: -1, key: 0, position: -1 };
  const [, sureness, key, position] = (/^([\d.e-]{1,30})_(\d{1,15})_(\d{1,9})$/.exec(cursor) ?? []).map(Number);
  if (Number.isFinite(sureness)) return { sureness, key, position } as QueuePlace;
  throw new TercetError('usage', '"after" must be the "next" of an earlier page.');
}
