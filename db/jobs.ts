import { TercetError } from '../shared/errors.ts';
import type { Counts, Failure, JobDefinition, JobState } from '../shared/jobs/job.ts';
import { isFinal } from '../shared/jobs/job.ts';
import { stringifyJson } from '../shared/json/text.ts';
import type { Sql } from './database.ts';

/** What changes about a job as it runs. */
export interface JobRecord extends Counts {
  id: string;
  pipeline: string;
  /** The job that this one continues. */
  parent: string | null;
  state: JobState;
  /** Why it is paused, or why it failed. */
  reason: Failure | null;
  /** Sent to a model by this job, whether they worked or not. */
  calls: number;
  /** Answered by an earlier job's reply. */
  cachedCalls: number;
  /** In USD. Null when the price of some call is unknown. */
  cost: number | null;
  budget: number | null;
  createdAt: Date;
  finishedAt: Date | null;
}

export class UnknownJob extends TercetError {
  constructor(id: string) {
    super('usage', `There is no job "${id}". \`tercet jobs\` lists them.`);
  }
}

const RECORD = `id, name AS pipeline, parent, state, done, failed, waiting, total, reason, calls, cached_calls AS "cachedCalls",
  CASE WHEN unpriced_calls = 0 THEN cost END AS cost, budget, created_at AS "createdAt", finished_at AS "finishedAt"`;

export async function readDefinition(sql: Sql, id: string): Promise<JobDefinition> {
  const text = 'SELECT key, id, pipeline, options, parent, total FROM tercet.jobs WHERE id = $1';
  return found(id, await sql.query<JobDefinition>(text, [id]));
}

export async function readRecord(sql: Sql, id: string): Promise<JobRecord> {
  return found(id, await sql.query<JobRecord>(`SELECT ${RECORD} FROM tercet.jobs WHERE id = $1`, [id]));
}

/** Newest first. */
export function listRecords(sql: Sql, limit: number): Promise<JobRecord[]> {
  return sql.query(`SELECT ${RECORD} FROM tercet.jobs ORDER BY key DESC LIMIT $1`, [limit]);
}

export function listUnfinished(sql: Sql, pipeline: string): Promise<JobRecord[]> {
  return sql.query(`SELECT ${RECORD} FROM tercet.jobs WHERE name = $1 AND finished_at IS NULL ORDER BY key`, [
    pipeline,
  ]);
}

/** A job that has ended stays as it ended. When a job fails, its unfinished documents fail with it. */
export async function changeState(sql: Sql, id: string, state: JobState, reason?: Failure): Promise<JobRecord> {
  await sql.query(
    `UPDATE tercet.jobs
     SET state = $2, reason = $3, finished_at = CASE WHEN $4 THEN now() END,
         failed = CASE WHEN $2 = 'failed' THEN total - done ELSE failed END, waiting = CASE WHEN $4 THEN 0 ELSE waiting END
     WHERE id = $1 AND finished_at IS NULL`,
    [id, state, reason ? stringifyJson(reason) : null, isFinal(state)],
  );
  return readRecord(sql, id);
}

export async function changeBudget(sql: Sql, id: string, budget: number): Promise<void> {
  await sql.query('UPDATE tercet.jobs SET budget = $2 WHERE id = $1 AND finished_at IS NULL', [id, budget]);
}

/** In USD. `reserved` is the estimate for the batches under way. */
export async function readSpending(
  sql: Sql,
  id: string,
): Promise<{ cost: number; reserved: number; budget: number | null }> {
  const text = `SELECT cost, budget, (
    SELECT coalesce(sum(estimate), 0) FROM tercet.batches WHERE job = key AND state NOT IN ('collected', 'void')) AS reserved
    FROM tercet.jobs WHERE id = $1`;
  return found(id, await sql.query(text, [id]));
}

function found<Row>(id: string, [row]: Row[]): Row {
  if (!row) throw new UnknownJob(id);
  return row;
}
