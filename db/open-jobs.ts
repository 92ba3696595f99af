// An open job has a `source`, such as the API or a watched folder, and takes documents from it until it is sealed. Each source
// of a pipeline has one open job at a time. Its documents and its seal are written first, and then announced to its workflow.
import type { Range } from '../shared/jobs/job.ts';
import type { Arrivals } from '../shared/jobs/messages.ts';
import { stringifyJson } from '../shared/json/text.ts';
import type { Pipeline } from '../shared/pipeline/pipeline.ts';
import type { Sql } from './database.ts';
import { JOB_ROW, type JobRow } from './jobs.ts';
import { LEASE_MS } from './leases.ts';

/** A source's unfinished jobs, and those of the pipeline's reopened documents, newest first. */
export function listJobsOf(sql: Sql, pipeline: string, source: string): Promise<JobRow[]> {
  const text = `SELECT ${JOB_ROW} FROM tercet.jobs WHERE name = $1 AND (source = $2 OR purpose = 'reopening') AND finished_at IS NULL ORDER BY key DESC`;
  return sql.query(text, [pipeline, source]);
}

const SEAL = 'UPDATE tercet.jobs SET is_open = false, is_announced = false WHERE is_open';

export async function sealJob(sql: Sql, id: string): Promise<void> {
  await sql.query(`${SEAL} AND id = $1`, [id]);
}

export async function sealSource(sql: Sql, pipeline: string, source: string | undefined): Promise<void> {
  if (source !== undefined) await sql.query(`${SEAL} AND name = $1 AND source = $2`, [pipeline, source]);
}

/** Gives an open job its pipeline with other decisions on vocabulary terms. Its work goes on under a new revision. */
export async function revisePipeline(sql: Sql, id: string, pipeline: Pipeline): Promise<void> {
  const text =
    'UPDATE tercet.jobs SET pipeline = $2::text::json, revision = revision + 1 WHERE id = $1 AND pipeline::text <> $2';
  await sql.query(text, [id, stringifyJson(pipeline)]);
}

/**
 * Tells a job's workflow what has arrived, unless it knows. Without a worker it is left to the next one that starts, since
 * Temporal keeps only so many signals.
 */
export async function announceArrivals(
  sql: Sql,
  id: string,
  tell: (arrivals: Arrivals) => Promise<unknown>,
): Promise<void> {
  const [arrivals] = await sql.query<Arrivals>(
    `SELECT total, done + failed + waiting AS settled, is_open AS "isOpen" FROM tercet.jobs WHERE id = $1 AND NOT is_announced AND EXISTS (
       SELECT FROM tercet.workers WHERE pipeline = name AND seen_at > now() - interval '${LEASE_MS} milliseconds')`,
    [id],
  );
  if (!arrivals) return;
  await tell(arrivals);
  const text = 'UPDATE tercet.jobs SET is_announced = true WHERE id = $1 AND total = $2 AND is_open = $3';
  await sql.query(text, [id, arrivals.total, arrivals.isOpen]);
}

/** Where a workflow that Temporal has lost begins again. A batch is known by its shard's first position, so those stay. */
export async function readPlaceToBegin(sql: Sql, job: number): Promise<{ cursor: number; shards: Range[] }> {
  const bounds = await sql.query<{ first: number }>(
    `WITH cuts AS (SELECT shard AS first FROM tercet.batches WHERE job = $1 AND shard >= 0 AND state NOT IN ('collected', 'void'))
     SELECT least(total, (SELECT min(first) FROM cuts), (
       SELECT min(position) FROM tercet.documents WHERE job = $1 AND status = 'pending' AND taken_at IS NOT NULL)) AS first
     FROM tercet.jobs WHERE key = $1 UNION TABLE cuts ORDER BY 1`,
    [job],
  );
  const shards = bounds.slice(1).map(({ first: end }, index) => ({ first: bounds[index]?.first ?? 0, end }));
  return { cursor: bounds.at(-1)?.first ?? 0, shards };
}

/** The statuses of a job's documents at some positions, and of the first thousand from another on. */
export function readStatuses(
  sql: Sql,
  job: number,
  positions: number[],
  first: number,
): Promise<{ position: number; status: string }[]> {
  return sql.query(
    `SELECT position, status FROM tercet.documents WHERE job = $1 AND position = ANY ($2) UNION ALL
     SELECT position, status FROM tercet.documents WHERE job = $1 AND position >= $3 AND position < $3 + 1000 ORDER BY position`,
    [job, positions, first],
  );
}

/** Those of a job's documents that have yet to end, by their position. */
export async function listUnfinished(
  sql: Sql,
  job: number,
): Promise<{ position: number; status: string; id: string }[]> {
  const select = 'SELECT position, status, coalesce(bundle, id) AS id FROM tercet.documents WHERE job = $1';
  return sql.query(
    `${select} AND status = 'pending' AND taken_at IS NOT NULL UNION ALL ${select} AND status = 'waiting' ORDER BY position`,
    [job],
  );
}
