import { NotFound } from '../shared/errors.ts';
import type { Counts, JobDefinition, JobRecord, Stopping } from '../shared/jobs/job.ts';
import type { BudgetPeriod } from '../shared/jobs/service-settings.ts';
import type { Sql } from './database.ts';

/** A job's row as its workflow last wrote it. What users are shown of it is the work of client/jobs/view.ts. */
export interface JobRow extends JobRecord {
  key: number;
  stopping: Stopping | null;
  /** Where its work goes. Null until a job of format version 1 is taken over. */
  queue: string | null;
  /** Rises when its settings change. */
  revision: number;
  /** What feeds it, if it is or was open. */
  source: string | null;
}

export interface JobFilter {
  /** Their names. Default: all. */
  pipelines?: string[] | null;
  /** The id of the last job of the page before. */
  after?: string;
}

export class UnknownJob extends NotFound {
  constructor(id: string) {
    super(`There is no job "${id}". \`tercet jobs\` lists them.`);
  }
}

export const JOB_ROW = `id, name AS pipeline, purpose, parent,
  ARRAY(SELECT id FROM tercet.jobs AS later WHERE later.parent = jobs.id AND later.key > jobs.key AND later.purpose IS NULL ORDER BY key) AS continuations,
  state, is_open AS "isOpen", done, failed, waiting, total, reason, calls,
  cached_calls AS "cachedCalls", CASE WHEN unpriced_calls = 0 THEN cost END AS cost, budget, created_at AS "createdAt",
  finished_at AS "finishedAt", key, stopping, queue, revision, source`;

export function sortableTime(column: string): string {
  return `to_char(${column} AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.US')`;
}

export async function readDefinition(sql: Sql, id: string): Promise<JobDefinition> {
  const text = `SELECT key, id, pipeline, options, parent, total, source, ${sortableTime('registered_at')} AS order FROM tercet.jobs WHERE id = $1`;
  return found(id, await sql.query<JobDefinition>(text, [id]));
}

export async function readRow(sql: Sql, id: string): Promise<JobRow> {
  return found(id, await sql.query<JobRow>(`SELECT ${JOB_ROW} FROM tercet.jobs WHERE id = $1`, [id]));
}

/** Newest first. */
export function listRows(sql: Sql, limit: number, { pipelines, after }: JobFilter = {}): Promise<JobRow[]> {
  return sql.query(
    `SELECT ${JOB_ROW} FROM tercet.jobs WHERE ($2::text[] IS NULL OR name = ANY ($2))
       AND ($3::text IS NULL OR key < (SELECT key FROM tercet.jobs WHERE id = $3)) ORDER BY key DESC LIMIT $1`,
    [limit, pipelines, after],
  );
}

export async function oldestOtherUnfinished(sql: Sql, pipeline: string, id: string): Promise<string | undefined> {
  const text =
    'SELECT id FROM tercet.jobs WHERE name = $1 AND id <> $2 AND finished_at IS NULL AND source IS NULL ORDER BY key LIMIT 1';
  return (await sql.query<{ id: string }>(text, [pipeline, id]))[0]?.id;
}

export function countsIn({ done, failed, waiting, total }: Counts): Counts {
  return { done, failed, waiting, total };
}

/** In USD. */
interface Spending {
  /** Of the job, or with a budget per day or month, of its pipeline in this one. */
  cost: number;
  /** The estimate for the batches under way. */
  reserved: number;
  budget: number | null;
  per: BudgetPeriod | null;
  periodEnd: Date | null;
}

export async function readSpending(sql: Sql, id: string): Promise<Spending> {
  const text = `SELECT budget, per, (began + ('1 ' || per)::interval) AT TIME ZONE 'UTC' AS "periodEnd",
      CASE WHEN per IS NULL THEN cost ELSE (
        SELECT coalesce(sum(cost), 0) FROM tercet.spending WHERE pipeline = name AND day >= began) END AS cost,
      (SELECT coalesce(sum(estimate), 0) FROM tercet.batches WHERE job = key AND state NOT IN ('collected', 'void')) AS reserved
    FROM tercet.jobs, LATERAL (SELECT options ->> 'budgetPer' AS per) AS given, date_trunc(per, now() AT TIME ZONE 'UTC') AS began
    WHERE id = $1`;
  return found(id, await sql.query(text, [id]));
}

function found<Row>(id: string, [row]: Row[]): Row {
  if (!row) throw new UnknownJob(id);
  return row;
}
