import type { Sql } from './database.ts';

/** A document that a job leaves undone, because newer work has it. The SQL for its `error`. */
export const supersededBy = (job: string): string => `json_build_object('step', NULL, 'kind', 'superseded',
  'message', coalesce('The newer job ' || ${job}, 'A newer job') || ' has taken this document.')`;

/**
 * A document waits for review in one place. This ends the waits, in any job, of those of a pipeline's documents that a newer job has
 * taken, and gives the ids of the jobs that had them.
 */
export async function endSupersededWaits(sql: Sql, pipeline: string, ids?: string[]): Promise<string[]> {
  const jobs = await sql.query<{ id: string }>(
    `WITH ended AS (
       UPDATE tercet.documents AS document SET status = 'skipped', hold = NULL, error = ${supersededBy('newer.id')}
       FROM tercet.jobs AS old, tercet.versions AS version, tercet.jobs AS newer, tercet.documents AS copy
       WHERE old.name = $1 AND old.finished_at IS NULL AND old.waiting > 0 AND document.job = old.key AND document.status = 'waiting'
         AND ($2::text[] IS NULL OR document.id = ANY ($2)) AND version.pipeline = $1 AND version.id = document.id AND is_current
         AND newer.key = version.job AND copy.job = version.job AND copy.position = version.position
         AND coalesce(copy.taken_at, newer.registered_at) > coalesce(document.taken_at, old.registered_at)
       RETURNING document.job
     )
     UPDATE tercet.jobs SET waiting = waiting - count, done = done + count
     FROM (SELECT job, count(*) FROM ended GROUP BY job) AS counted WHERE key = job RETURNING id`,
    [pipeline, ids ?? null],
  );
  return jobs.map(({ id }) => id);
}

/** Makes room in an open job for new copies of these documents. The old ones are skipped, unless they have ended. */
export async function replaceCopies(sql: Sql, job: number, ids: string[]): Promise<void> {
  await sql.query(
    `WITH old AS (
       SELECT position, status = 'waiting' AS was_held, status IN ('pending', 'waiting') AS was_open
       FROM tercet.documents WHERE job = $1 AND id = ANY ($2) AND replaced = 0 FOR UPDATE
     ), replaced AS (
       UPDATE tercet.documents AS document SET replaced = old.position + 1, hold = NULL,
         status = CASE WHEN was_open THEN 'skipped' ELSE status END, error = CASE WHEN was_open THEN $3 ELSE error END
       FROM old WHERE job = $1 AND document.position = old.position
     )
     UPDATE tercet.jobs SET done = done + (SELECT count(*) FROM old WHERE was_open), waiting = waiting - (SELECT count(*) FROM old WHERE was_held)
     WHERE key = $1 AND EXISTS (SELECT FROM old WHERE was_open)`,
    [
      job,
      ids,
      JSON.stringify({ step: null, kind: 'superseded', message: 'A newer version of this document has come.' }),
    ],
  );
}
