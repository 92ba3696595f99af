// The outbox. Triggers write a row for each event and each endpoint that wants it (migrations/service.ts).

import type { Endpoint, EventType } from '../shared/jobs/notify.ts';
import type { JsonObject } from '../shared/json/json.ts';
import type { Sql } from './database.ts';

export type DeliveryStatus = 'pending' | 'delivered' | 'failed';

/** One event on its way to one endpoint. */
export interface Delivery {
  /** Its `webhook-id`, the same in every attempt. */
  id: string;
  type: EventType;
  data: JsonObject;
  url: string;
  status: DeliveryStatus;
  attempts: number;
  /** Why the last attempt failed. */
  error: string | null;
  createdAt: Date;
  nextAttemptAt: Date | null;
}

export interface Claimed extends Delivery {
  key: number;
  secretEnv: string;
}

const DELIVERY = `key, id, type, data, url, status, attempts, error, created_at AS "createdAt",
  CASE WHEN status = 'pending' THEN next_at END AS "nextAttemptAt"`;

/** Takes deliveries that are due. They come due again after `leaseMs`, in case this process dies. */
export function claimDeliveries(
  sql: Sql,
  pipeline: string,
  { most, busyUrls, leaseMs }: { most: number; busyUrls: string[]; leaseMs: number },
): Promise<Claimed[]> {
  return sql.query(
    `UPDATE tercet.deliveries SET attempts = attempts + 1, next_at = now() + $4 * interval '1 millisecond' WHERE key = ANY (ARRAY(
       SELECT key FROM tercet.deliveries WHERE pipeline = $1 AND status = 'pending' AND next_at <= now() AND url <> ALL ($3)
       ORDER BY next_at LIMIT $2 FOR UPDATE SKIP LOCKED))
     RETURNING ${DELIVERY}, secret_env AS "secretEnv"`,
    [pipeline, most, busyUrls, leaseMs],
  );
}

export interface Attempted extends Pick<Claimed, 'key' | 'status' | 'error'> {
  /** Until the next attempt. */
  waitMs: number;
}

export async function recordAttempts(sql: Sql, attempts: Attempted[]): Promise<void> {
  await sql.query(
    `UPDATE tercet.deliveries AS delivery SET status = made.status, error = made.error, next_at = now() + "waitMs" * interval '1 millisecond'
     FROM json_to_recordset($1) AS made (key bigint, status text, error text, "waitMs" float8)
     WHERE delivery.key = ANY ($2) AND delivery.key = made.key AND delivery.status <> 'delivered'`,
    [JSON.stringify(attempts), attempts.map(({ key }) => key)],
  );
}

/** Oldest first. */
export function listDeliveries(
  sql: Sql,
  pipeline: string,
  { status, after, limit }: { status?: DeliveryStatus; after: number; limit: number },
): Promise<(Delivery & { key: number })[]> {
  return sql.query(
    `SELECT ${DELIVERY} FROM tercet.deliveries WHERE pipeline = $1 AND ($2::text IS NULL OR status = $2) AND key > $3 ORDER BY key LIMIT $4`,
    [pipeline, status, after, limit],
  );
}

/**
 * Makes deliveries due, with all their attempts before them, and gives their ids. Without `ids`, it takes all that have not
 * got through. One whose address is not among the endpoints goes to the endpoint that has its secret now.
 */
export async function requeueDeliveries(
  sql: Sql,
  pipeline: string,
  endpoints: Endpoint[],
  ids?: string[],
): Promise<string[]> {
  const requeued = await sql.query<{ id: string }>(
    `UPDATE tercet.deliveries AS delivery SET status = 'pending', attempts = 0, next_at = now(), url = coalesce((
       SELECT url FROM json_to_recordset($3) AS endpoint (url text, "secretEnv" text) WHERE "secretEnv" = secret_env
       ORDER BY url = delivery.url DESC LIMIT 1), url)
     WHERE pipeline = $1 AND CASE WHEN $2::text[] IS NULL THEN status <> 'delivered' ELSE id = ANY ($2) END RETURNING id`,
    [pipeline, ids, JSON.stringify(endpoints)],
  );
  return requeued.map(({ id }) => id);
}

/** Those of the pipeline's newest job that has any. */
export async function readEndpoints(sql: Sql, pipeline: string): Promise<Endpoint[]> {
  const text = `SELECT options -> 'notify' AS notify FROM tercet.jobs WHERE name = $1 AND options -> 'notify' IS NOT NULL ORDER BY key DESC LIMIT 1`;
  return (await sql.query<{ notify: Endpoint[] }>(text, [pipeline]))[0]?.notify ?? [];
}

export async function countPendingDeliveries(sql: Sql, pipeline: string): Promise<number> {
  const text = `SELECT count(*) FROM tercet.deliveries WHERE pipeline = $1 AND status = 'pending'`;
  return (await sql.query<{ count: number }>(text, [pipeline]))[0]?.count ?? 0;
}

const KEPT_DAYS = 7;

/** Deletes some of those that got through long ago. True if there may be more. */
export async function dropOldDeliveries(sql: Sql, pipeline: string): Promise<boolean> {
  const dropped = await sql.query(
    `DELETE FROM tercet.deliveries WHERE key = ANY (ARRAY(
       SELECT key FROM tercet.deliveries WHERE pipeline = $1 AND status = 'delivered' AND next_at < now() - interval '${KEPT_DAYS} days'
       LIMIT 5000 FOR UPDATE SKIP LOCKED)) RETURNING key`,
    [pipeline],
  );
  return dropped.length > 0;
}
