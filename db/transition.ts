import { isFinal } from '../shared/jobs/job.ts';
import type { Transition } from '../shared/jobs/transition.ts';
import { stringifyJson } from '../shared/json/text.ts';
import type { Database } from './database.ts';
import { HAS_NOTHING_BUT_HELD, stopHolding, withHolds } from './holds.ts';
import { JOB_ROW, type JobRow, readRow } from './jobs.ts';

interface Written {
  row: JobRow;
  isBatch: boolean;
  /** Its state or its obstacle is another than before, or this is its first transition. */
  hasChanged: boolean;
}

/** The only statement that changes a job's state. Nothing but the job's workflow has it run. */
export async function writeTransition(database: Database, transition: Transition): Promise<Written> {
  const { job, at, state, stopping, reason, queue, obstacle, budget, holds } = transition;
  const values = [job, at, state, stopping, reason && stringifyJson(reason), queue, obstacle, budget, isFinal(state)];
  type Changed = JobRow & Omit<Written, 'row'>;
  const [changed] =
    state === 'waiting' || holds === false
      ? await withHolds(database, (await readRow(database, job)).key, async (sql) => {
          if (holds === false) await stopHolding(sql, job);
          return sql.query<Changed>(TRANSITION, values);
        })
      : await database.query<Changed>(TRANSITION, values);
  if (!changed) return { row: await readRow(database, job), isBatch: false, hasChanged: false };
  const { isBatch, hasChanged, ...row } = changed;
  return { row, isBatch, hasChanged };
}

// A job that has ended stays as it ended. When one fails, its unfinished documents fail with it. A first budget is a new
// revision, since the work under way does not look for one.
const TRANSITION = `
  WITH earlier AS (
    SELECT key AS job_key, state AS old_state, obstacle AS old_obstacle, transition_at AS old_at FROM tercet.jobs WHERE id = $1
  ), unlocked AS (
    DELETE FROM tercet.shard_locks USING earlier WHERE $9 AND job = job_key
  )
  UPDATE tercet.jobs
  SET transition_at = $2, state = CASE WHEN $3 = 'waiting' AND NOT ${HAS_NOTHING_BUT_HELD} THEN 'running' ELSE $3 END,
    stopping = $4, reason = $5, queue = $6, obstacle = $7, budget = coalesce($8, budget),
    revision = revision + (budget IS NULL AND $8::numeric IS NOT NULL)::integer,
    finished_at = CASE WHEN $9 THEN now() END, is_open = is_open AND NOT $9 AND $4::text IS DISTINCT FROM 'cancelling',
    failed = CASE WHEN $3 = 'failed' THEN total - done ELSE failed END, waiting = CASE WHEN $9 THEN 0 ELSE waiting END
  FROM earlier WHERE key = job_key AND finished_at IS NULL AND transition_at <= $2
  RETURNING ${JOB_ROW}, (options ->> 'batch')::boolean AS "isBatch",
    (state, obstacle) IS DISTINCT FROM (old_state, old_obstacle) OR old_at = 0 AS "hasChanged"`;
