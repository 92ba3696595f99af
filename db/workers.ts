import type { JobState, Stopping } from '../shared/jobs/job.ts';
import type { LiveWorker } from '../shared/jobs/obstacles.ts';
import type { Sql } from './database.ts';
import { HAS_NOTHING_BUT_HELD } from './holds.ts';
import { LEASE_MS } from './leases.ts';

/** Says that a worker lives, and clears away the rows of those that were killed long ago. */
export async function registerWorker(sql: Sql, id: string, pipeline: string, worker: LiveWorker): Promise<void> {
  await sql.query(
    `WITH dead AS (DELETE FROM tercet.workers WHERE seen_at < now() - interval '1 hour' AND id <> $1)
     INSERT INTO tercet.workers (id, pipeline, queues, obstacles, seen_at) VALUES ($1, $2, $3, $4, now())
     ON CONFLICT (id) DO UPDATE SET queues = excluded.queues, obstacles = excluded.obstacles, seen_at = now()`,
    [id, pipeline, worker.queues, JSON.stringify(worker.obstacles)],
  );
}

export async function unregisterWorker(sql: Sql, id: string): Promise<void> {
  await sql.query('DELETE FROM tercet.workers WHERE id = $1', [id]);
}

export function listLiveWorkers(sql: Sql, pipeline: string, withinMs = LEASE_MS): Promise<LiveWorker[]> {
  return sql.query(
    `SELECT queues, obstacles FROM tercet.workers
     WHERE pipeline = $1 AND seen_at > now() - $2 * interval '1 millisecond' ORDER BY id`,
    [pipeline, withinMs],
  );
}

/** An unfinished job, as far as a worker must know it to tell whether its workflow needs a message. */
export interface WatchedJob {
  id: string;
  createdAt: Date;
  state: JobState;
  stopping: Stopping | null;
  queue: string | null;
  /** The kind that its workflow knows of. */
  obstacle: string | null;
  /** A reviewer has given it something to do, and it would not look for that by itself: it waits, or is open. */
  hasDecisions: boolean;
  /** Documents have come, or it was sealed, and its workflow may not know. */
  hasArrivals: boolean;
  /** It is paused for the budget of a day or month that is over. */
  hasNewBudget: boolean;
}

/** A pipeline's unfinished jobs, but for those that rest on one of the served queues. */
export function listWatchedJobs(sql: Sql, pipeline: string, served: string[]): Promise<WatchedJob[]> {
  return sql.query(
    `SELECT id, created_at AS "createdAt", state, stopping, queue, obstacle, facts.*
     FROM tercet.jobs, LATERAL (
       SELECT state = 'waiting' AND NOT ${HAS_NOTHING_BUT_HELD} OR state = 'running' AND source IS NOT NULL AND EXISTS (
           SELECT FROM tercet.documents WHERE job = key AND status = 'pending' AND pass = 0) AS "hasDecisions",
         NOT is_announced AS "hasArrivals",
         state = 'paused' AND coalesce((reason ->> 'until')::timestamptz <= now(), false) AS "hasNewBudget") AS facts
     WHERE name = $1 AND finished_at IS NULL
       AND (state = 'running' OR NOT coalesce(queue = ANY ($2), false) OR "hasDecisions" OR "hasNewBudget")`,
    [pipeline, served],
  );
}

/** Those on whose queues a pipeline's unfinished jobs have their workflows. */
export async function listWorkflowVersions(sql: Sql, pipeline: string): Promise<number[]> {
  const text = 'SELECT DISTINCT workflow_version AS version FROM tercet.jobs WHERE name = $1 AND finished_at IS NULL';
  return (await sql.query<{ version: number }>(text, [pipeline])).map(({ version }) => version);
}
