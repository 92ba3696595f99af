import { readDefinition, readRow } from '../../db/jobs.ts';
import { countWaiting, listWaiting, readJobQueue, readQueues } from '../../db/review-queue.ts';
import { TercetError } from '../../shared/errors.ts';
import { storableText } from '../../shared/json/storable.ts';
import { type Page, type PageOptions, readPage } from '../../shared/page.ts';
import { asksForReview, stagesOf } from '../../shared/pipeline/stages.ts';
import {
  QUEUE_ORDERS,
  type QueueFilter,
  type QueuePage,
  type QueueSummary,
  type Waiting,
} from '../../shared/review/types.ts';
import { checkChoice } from '../choices.ts';
import type { Servers } from '../servers.ts';

/** A sureness, the job's key where there are several jobs, and a position. */
const CURSORS = { oneJob: /^[\d.e-]{1,30}_\d{1,9}$/, allJobs: /^[\d.e-]{1,30}_\d{1,15}_\d{1,9}$/ };

/** The documents that wait for review in any job. */
export async function readWaiting(
  servers: Servers,
  options: PageOptions & QueueFilter,
): Promise<Page<Waiting> & { total: number }> {
  const { order = 'oldest', search } = options;
  checkChoice('order', order, QUEUE_ORDERS);
  const database = await servers.database();
  const [sureness = -1, key = 0, position = -1] = placeIn(options, CURSORS.allJobs);
  const filter = { ...options, search: search && storableText(search.trim()) };
  const [page, total] = await Promise.all([
    readPage(
      options,
      (most) => listWaiting(database, filter, { sureness, key, position }, most),
      (last) => [last.sureness, last.key, last.position].join('_'),
    ),
    countWaiting(database, filter),
  ]);
  return { ...page, total, items: page.items.map(({ key, sureness, ...waiting }) => waiting) };
}

/** Those of one job, least sure first. */
export async function readWaitingIn(servers: Servers, job: string, options: PageOptions): Promise<QueuePage> {
  const database = await servers.database();
  const { key, waiting } = await readRow(database, job);
  const [sureness = -1, position = -1] = placeIn(options, CURSORS.oneJob);
  const page = await readPage(
    options,
    (most) => readJobQueue(database, key, { sureness, position }, most),
    (last) => [last.sureness, last.position].join('_'),
  );
  return { total: waiting, ...page, items: page.items.map(({ sureness, ...entry }) => entry) };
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

/** Nothing for the first page. */
function placeIn({ after }: PageOptions, form: RegExp): number[] {
  if (after === undefined) return [];
  const numbers = String(after).split('_').map(Number);
  if (form.test(after) && numbers.every(Number.isFinite)) return numbers;
  throw new TercetError('usage', '"after" must be the "next" of an earlier page.');
}
