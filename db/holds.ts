import { randomInt } from 'node:crypto';
import type { JobDefinition } from '../shared/jobs/job.ts';
import type { QueueEntry } from '../shared/review/types.ts';
import { type Database, lock, type Sql } from './database.ts';
import { type JobRecord, readRecord } from './jobs.ts';

// A held document is `waiting`, with a `hold`. Released, it is `pending` again, with a `pass` that hides it from its shard,
// which is past some of the stages that it has yet to go through. That is 0 until a pass has gathered it.

/** Holding, releasing and gathering take turns, so that a job never ends or sleeps over a decision. */
export function withHolds<Value>(database: Database, job: number, work: (sql: Sql) => Promise<Value>): Promise<Value> {
  return database.transaction(async (sql) => {
    await lock(sql, `holds ${job}`);
    return work(sql);
  });
}

/** False when the job lets documents through. */
export function holdDocuments(
  database: Database,
  job: number,
  step: string,
  holds: Omit<QueueEntry, 'id' | 'step'>[],
): Promise<boolean> {
  return withHolds(database, job, async (sql) => {
    const holding = await sql.query('SELECT key FROM tercet.jobs WHERE key = $1 AND holds', [job]);
    if (holding.length > 0)
      await sql.query(HOLD, [job, step, JSON.stringify(holds), holds.map(({ position }) => position)]);
    return holding.length > 0;
  });
}

const HOLD = `
  WITH held AS (
    UPDATE tercet.documents AS document
    SET status = 'waiting', version = version + 1, sureness = coalesce(confidence, 0),
      hold = json_build_object('step', $2::text, 'confidence', confidence, 'disputes', disputes)
    FROM json_to_recordset($3) AS doubtful (position integer, confidence float8, disputes integer)
    WHERE job = $1 AND document.position = ANY ($4) AND document.position = doubtful.position AND status = 'pending'
      AND (SELECT true FROM tercet.stage_results WHERE job = $1 AND position = document.position AND stage = $2) IS NULL
    RETURNING job
  )
  UPDATE tercet.jobs SET waiting = waiting + (SELECT count(*) FROM held) WHERE key = $1 AND finished_at IS NULL`;

/** Lets one held document go on, or all of them. Call it within `withHolds`. */
export async function release(sql: Sql, job: number, position?: number): Promise<void> {
  await sql.query(
    `WITH released AS (
       UPDATE tercet.documents SET status = 'pending', hold = NULL, pass = 0
       WHERE job = $1 AND status = 'waiting' AND ($2::integer IS NULL OR position = $2) RETURNING job
     )
     UPDATE tercet.jobs
     SET waiting = waiting - (SELECT count(*) FROM released), state = CASE state WHEN 'waiting' THEN 'running' ELSE state END
     WHERE key = $1 AND finished_at IS NULL`,
    [job, position ?? null],
  );
}

/** Releases the held documents without a decision, so that they meet their review step again, and skip it. */
export function stopHolding(database: Database, job: number): Promise<void> {
  return withHolds(database, job, async (sql) => {
    const text = 'UPDATE tercet.jobs SET holds = false WHERE key = $1 AND finished_at IS NULL RETURNING key';
    if ((await sql.query(text, [job])).length > 0) await release(sql, job);
  });
}

/**
 * Gives released documents a new pass, also those of a pass that was cut short. With none left after the job's shards
 * have ended, the job waits if any is held.
 */
export function gatherReleased(
  database: Database,
  { key, id }: JobDefinition,
  { before, most, isWalked }: { before: number; most: number; isWalked: boolean },
): Promise<{ pass?: number; heldBy?: string; record: JobRecord }> {
  return withHolds(database, key, async (sql) => {
    // A number of its own, so that a late attempt at this cannot add documents to a pass that is under way.
    const pass = randomInt(1, 2 ** 31);
    const gathered = await sql.query(GATHER, [key, pass, before, most]);
    if (gathered.length > 0) return { pass, record: await readRecord(sql, id) };
    const [first] = isWalked ? await sql.query<{ heldBy: string }>(WAIT, [key]) : [];
    return { ...first, record: await readRecord(sql, id) };
  });
}

const GATHER = `
  UPDATE tercet.documents SET pass = $2 WHERE job = $1 AND position = ANY (ARRAY(
    SELECT position FROM tercet.documents WHERE job = $1 AND status = 'pending' AND pass IS NOT NULL AND position < $3
    ORDER BY pass = 0, position LIMIT $4))
  RETURNING position`;

const WAIT = `
  WITH marked AS (UPDATE tercet.jobs SET state = 'waiting' WHERE key = $1 AND state = 'running' AND waiting > 0)
  SELECT hold ->> 'step' AS "heldBy" FROM tercet.documents WHERE job = $1 AND status = 'waiting'
  ORDER BY sureness, position LIMIT 1`;
