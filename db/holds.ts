import { randomInt } from 'node:crypto';
import type { JobDefinition } from '../shared/jobs/job.ts';
import type { HoldReason } from '../shared/jobs/results.ts';
import { stringifyJson } from '../shared/json/text.ts';
import type { Audit } from '../shared/learning/audit.ts';
import type { Matches } from '../shared/matching/types.ts';
import type { OtherRecord, QueueEntry } from '../shared/review/types.ts';
import { type Database, lock, type Sql } from './database.ts';
import { endSupersededWaits } from './superseded.ts';

// A held document is `waiting`, with a `hold`. Released, it is `pending` again, with a `pass` that hides it from its shard,
// which is past some of the stages that it has yet to go through. That is 0 until the document is gathered into a
// group, and then the group's number.

/** Holding, releasing and gathering take turns, so that a job never ends or sleeps over a decision. */
export function withHolds<Value>(database: Database, job: number, work: (sql: Sql) => Promise<Value>): Promise<Value> {
  return database.transaction(async (sql) => {
    await lockHolds(sql, job);
    return work(sql);
  });
}

export function lockHolds(sql: Sql, job: number): Promise<void> {
  return lock(sql, `holds ${job}`);
}

/** What a document waits with. */
export interface Hold extends Omit<QueueEntry, 'step'> {
  reasons: HoldReason[];
  /** What stands for the record that it is a duplicate of. */
  duplicate?: string;
  other?: OtherRecord;
  /** At a `match` step: what it has found, and the identities of the mentions that are open. */
  matches?: Matches;
  questions?: string[];
  /** At a `review` step with `accuracy` or `sample`. */
  audit?: Audit;
  /** Its place in the queue of the least sure. Default: its confidence. At 0, it never goes on unseen. */
  sureness?: number;
}

/** False when the job lets documents through. One that a newer job has taken is skipped, and left to wait there. */
export function holdDocuments(
  database: Database,
  { key: job, pipeline }: JobDefinition,
  step: string,
  holds: Hold[],
): Promise<boolean> {
  return withHolds(database, job, async (sql) => {
    const holding = await sql.query('SELECT key FROM tercet.jobs WHERE key = $1 AND holds', [job]);
    if (holding.length === 0) return false;
    await writeHolds(sql, job, step, holds);
    await endSupersededWaits(
      sql,
      pipeline.name,
      holds.map(({ id }) => id),
    );
    return true;
  });
}

export async function writeHolds(sql: Sql, job: number, step: string, holds: Hold[]): Promise<void> {
  await sql.query(HOLD, [job, step, stringifyJson(holds), holds.map(({ position }) => position)]);
}

const HOLD = `
  WITH held AS (
    UPDATE tercet.documents AS document
    SET status = 'waiting', version = version + 1, sureness = coalesce(doubtful.sureness, confidence, 0),
      hold = json_build_object('step', $2::text, 'confidence', confidence, 'disputes', disputes, 'reasons', reasons, 'duplicate', duplicate,
        'other', other, 'matches', matches, 'questions', coalesce(questions, '[]'), 'audit', audit)
    FROM json_to_recordset($3) AS doubtful (position integer, confidence float8, disputes integer, reasons json, duplicate text,
      other json, matches json, questions json, audit json, sureness float8)
    WHERE job = $1 AND document.position = ANY ($4) AND document.position = doubtful.position AND status = 'pending'
      AND (SELECT true FROM tercet.stage_results WHERE job = $1 AND position = document.position AND stage = $2) IS NULL
    RETURNING job
  )
  UPDATE tercet.jobs SET waiting = waiting + (SELECT count(*) FROM held) WHERE key = $1 AND finished_at IS NULL`;

/** Of a row `documents` of a pipeline: it waits, and nobody has begun to edit it or decided on it. Only then may it go on unseen. */
export const isUntouched = (pipeline: string): string => `status = 'waiting'
  AND NOT EXISTS (SELECT FROM tercet.claims WHERE (claims.job, claims.position) = (documents.job, documents.position) AND decision IS NOT NULL)
  AND NOT EXISTS (SELECT FROM tercet.drafts WHERE drafts.pipeline = ${pipeline} AND drafts.document = documents.id)`;

/** Lets some held documents go on, or all of them. Call it within `withHolds`. */
export async function release(sql: Sql, job: number, positions?: number[]): Promise<void> {
  await sql.query(
    `WITH released AS (
       UPDATE tercet.documents SET status = 'pending', hold = NULL, pass = 0
       WHERE job = $1 AND status = 'waiting' AND ($2::integer[] IS NULL OR position = ANY ($2)) RETURNING job
     )
     UPDATE tercet.jobs SET waiting = waiting - (SELECT count(*) FROM released) WHERE key = $1 AND finished_at IS NULL`,
    [job, positions ?? null],
  );
}

/** Releases the held documents undecided, so that they meet their review step again, and skip it. Call it within `withHolds`. */
export async function stopHolding(sql: Sql, id: string): Promise<void> {
  const text = 'UPDATE tercet.jobs SET holds = false WHERE id = $1 AND finished_at IS NULL RETURNING key';
  for (const { key } of await sql.query<{ key: number }>(text, [id])) await release(sql, key);
}

/** Puts released documents before a position into a new group, also those of one that was cut short. Gives its number. */
export async function groupReleased(sql: Sql, job: number, before: number, most: number): Promise<number | undefined> {
  // A number of its own, so that a late attempt at this cannot add documents to a group that is under way.
  const group = randomInt(1, 2 ** 31);
  return (await sql.query(GATHER, [job, group, before, most])).length > 0 ? group : undefined;
}

const GATHER = `
  UPDATE tercet.documents SET pass = $2 WHERE job = $1 AND position = ANY (ARRAY(
    SELECT position FROM tercet.documents WHERE job = $1 AND status = 'pending' AND pass IS NOT NULL AND position < $3
    ORDER BY pass = 0, position LIMIT $4))
  RETURNING position`;

/** True of a row of `jobs` whose shards have finished, when all that it can do is wait for review. */
export const HAS_NOTHING_BUT_HELD = `(jobs.waiting > 0 AND NOT EXISTS (
  SELECT FROM tercet.documents WHERE job = jobs.key AND status = 'pending' AND pass IS NOT NULL))`;

/** Whether a job that waits has been given something to do. */
export async function hasDecisionsToFollow(sql: Sql, id: string): Promise<boolean> {
  const text = `SELECT FROM tercet.jobs WHERE id = $1 AND state = 'waiting' AND NOT ${HAS_NOTHING_BUT_HELD}`;
  return (await sql.query(text, [id])).length > 0;
}

/** A pipeline's jobs in which documents wait. */
export function listHoldingJobs(sql: Sql, pipeline: string): Promise<{ key: number; id: string }[]> {
  return sql.query('SELECT key, id FROM tercet.jobs WHERE name = $1 AND finished_at IS NULL AND waiting > 0', [
    pipeline,
  ]);
}

/** The step that holds a job's least sure document. */
export async function firstHoldingStep(sql: Sql, job: number): Promise<string | undefined> {
  const text = `SELECT hold ->> 'step' AS step FROM tercet.documents WHERE job = $1 AND status = 'waiting'
    ORDER BY sureness, position LIMIT 1`;
  return (await sql.query<{ step: string }>(text, [job]))[0]?.step;
}
