import type { QueueEntry, QueueFilter, Waiting } from '../shared/review/types.ts';
import { CLAIM } from './claims.ts';
import type { Sql } from './database.ts';

/** Where a page of a queue has ended. */
export interface QueuePlace {
  sureness: number;
  key: number;
  position: number;
}

const ENTRY = `position, document.id, hold ->> 'step' AS step, hold -> 'confidence' AS confidence, hold -> 'disputes' AS disputes, sureness`;

/** Least sure first. */
export function readJobQueue(
  sql: Sql,
  job: number,
  after: Omit<QueuePlace, 'key'>,
  limit: number,
): Promise<(QueueEntry & Omit<QueuePlace, 'key'>)[]> {
  return sql.query(
    `SELECT ${ENTRY} FROM tercet.documents AS document
     WHERE job = $1 AND status = 'waiting' AND (SELECT finished_at IS NULL FROM tercet.jobs WHERE key = $1)
       AND (sureness, position) > ($2, $3) ORDER BY sureness, position LIMIT $4`,
    [job, after.sureness, after.position, limit],
  );
}

const JOBS = `finished_at IS NULL AND waiting > 0 AND ($1::text[] IS NULL OR jobs.name = ANY ($1)) AND ($2::text IS NULL OR jobs.id = $2)`;
const DECIDED = 'SELECT job, position FROM tercet.claims WHERE decision IS NOT NULL';
const UNDECIDED = `greatest(0, waiting - (SELECT count(*) FROM (${DECIDED}) AS decided WHERE job = key))`;
const DOCUMENTS = `job = jobs.key AND status = 'waiting' AND (job, position) NOT IN (${DECIDED})
  AND ($3::text IS NULL OR hold ->> 'step' = $3)
  AND ($4::text IS NULL OR document.id ILIKE $4 OR document.name ILIKE $4 OR text ILIKE $4 OR (hold -> 'reasons')::text ILIKE $4)`;

/** Each job gives its own first ones from an index, so the length of the queue costs nothing. */
const ORDERS = {
  oldest: {
    by: 'key, position',
    within: 'position',
    after: 'key >= $7 AND position > CASE WHEN key = $7 THEN $8 ELSE -1 END AND $6::float8 IS NOT NULL',
  },
  'least-sure': {
    by: 'sureness, key, position',
    within: 'sureness, position',
    after: '(sureness, position) > ($6, CASE WHEN key = $7 THEN $8 WHEN key < $7 THEN total ELSE -1 END)',
  },
};

function parametersOf({ pipelines, job, step, search }: QueueFilter): unknown[] {
  return [pipelines, job, step, search ? containing(search) : null];
}

/** The pattern of LIKE for the texts that contain one. */
export function containing(text: string): string {
  return `%${text.replace(/[\\%_]/g, '\\$&')}%`;
}

/** The documents that wait in any job, but for those whose decision is only delayed. */
export function listWaiting(
  sql: Sql,
  filter: QueueFilter,
  place: QueuePlace,
  limit: number,
): Promise<(Waiting & QueuePlace)[]> {
  const { by, within, after } = ORDERS[filter.order ?? 'oldest'];
  return sql.query(
    `SELECT entry.*, (
       SELECT ${CLAIM} FROM tercet.claims AS claim WHERE claim.job = key AND claim.position = entry.position AND expires_at > now()) AS claim
     FROM (
       SELECT key, jobs.name AS pipeline, jobs.id AS job, its.* FROM tercet.jobs, LATERAL (
         SELECT ${ENTRY}, document.name, hold #>> '{reasons,0,message}' AS reason FROM tercet.documents AS document
         WHERE ${DOCUMENTS} AND ${after} ORDER BY ${within} LIMIT $5) AS its
       WHERE ${JOBS} ORDER BY ${by} LIMIT $5) AS entry
     ORDER BY ${by}`,
    [...parametersOf(filter), limit, place.sureness, place.key, place.position],
  );
}

export async function countWaiting(sql: Sql, filter: QueueFilter): Promise<number> {
  const isNarrowed = filter.step !== undefined || Boolean(filter.search);
  const ofJob = isNarrowed ? `(SELECT count(*) FROM tercet.documents AS document WHERE ${DOCUMENTS})` : UNDECIDED;
  const [counted] = await sql.query<{ total: number }>(
    `SELECT coalesce(sum(${ofJob}), 0)::integer AS total FROM tercet.jobs WHERE ${JOBS}`,
    parametersOf(filter).slice(0, isNarrowed ? 4 : 2),
  );
  return counted?.total ?? 0;
}

/** By the name of each pipeline that has any: how many documents wait, and the newest job that holds some. */
export async function readQueues(sql: Sql): Promise<Map<string, { waiting: number; job: string }>> {
  const rows = await sql.query<{ name: string; waiting: number; job: string }>(
    `SELECT name, sum(${UNDECIDED})::integer AS waiting, (array_agg(id ORDER BY key DESC))[1] AS job
     FROM tercet.jobs WHERE finished_at IS NULL AND waiting > 0 GROUP BY name`,
  );
  return new Map(rows.map(({ name, ...queue }) => [name, queue]));
}

/** Where a pipeline's document waits. */
export async function findWait(
  sql: Sql,
  pipeline: string,
  id: string,
): Promise<{ job: string; position: number } | undefined> {
  const [found] = await sql.query<{ job: string; position: number }>(
    `SELECT jobs.id AS job, position FROM tercet.documents AS document JOIN tercet.jobs ON key = job
     WHERE document.id = $2 AND status = 'waiting' AND jobs.name = $1 AND finished_at IS NULL ORDER BY key DESC LIMIT 1`,
    [pipeline, id],
  );
  return found;
}
