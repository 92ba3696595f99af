// A job's `aged_before` is the position up to which its documents have been found older than the retention period. Those
// are `due`, and are `erased` once they have ended. So no sweep looks at a document twice, unless it still waits.
import { KIND_OF_FAULT } from './calls.ts';
import type { Database, Sql } from './database.ts';
import { dropUnusedOriginals, lockOriginals } from './originals.ts';
import { TAKEN_AT } from './versions.ts';

/** Small, since uploads may wait while a page's originals are deleted. */
const PAGE = 100;
const LIMIT = `now() - $2 * interval '1 millisecond'`;

/** Erases the originals, texts and replies of some documents that a pipeline took longer ago than this. True if there may be more. */
export async function eraseExpired(database: Database, pipeline: string, milliseconds: number): Promise<boolean> {
  const marked = await database.query(MARK_DUE, [pipeline, milliseconds]);
  for (const aged of ['drafts WHERE saved_at', 'examples WHERE taken_at']) {
    await database.query(`DELETE FROM tercet.${aged} < ${LIMIT} AND pipeline = $1`, [pipeline, milliseconds]);
  }
  const erased = await database.transaction(async (sql) => {
    const copies = await sql.query<Copy>(ENDED_AND_DUE, [pipeline]);
    const pruned = await sql.query<{ id: string; original: string | null }>(PRUNED, [pipeline, milliseconds]);
    const digests = [...copies, ...pruned].flatMap(({ original }) => original ?? []);
    if (copies.length + pruned.length === 0) return false;
    await lockOriginals(sql, digests, 'delete');
    await eraseCopies(sql, copies);
    await sql.query(
      `UPDATE tercet.versions SET is_erased = true WHERE pipeline = $1 AND id = ANY ($3) AND job IS NULL AND created_at < ${LIMIT}`,
      [pipeline, milliseconds, pruned.map(({ id }) => id)],
    );
    await dropUnusedOriginals(sql, database.objects, digests);
    return true;
  });
  return erased || marked.length > 0;
}

interface Copy {
  job: number;
  position: number;
  original: string | null;
}

const MARK_DUE = `
  WITH aged AS (
    SELECT key, aged_before AS first, (
      SELECT coalesce(min(position) FILTER (WHERE ${TAKEN_AT} >= ${LIMIT}), least(total, aged_before + ${PAGE}))
      FROM tercet.documents AS document WHERE job = key AND position >= aged_before AND position < aged_before + ${PAGE}) AS ending
    FROM tercet.jobs WHERE name = $1 AND aged_before < total AND registered_at < ${LIMIT}
  ), marked AS (
    UPDATE tercet.documents SET retention = 'due' FROM aged WHERE job = key AND position >= first AND position < ending AND retention IS NULL
    RETURNING job
  )
  UPDATE tercet.jobs SET aged_before = greatest(aged_before, ending) FROM aged, (SELECT count(*) FROM marked) AS documents_first
  WHERE jobs.key = aged.key AND ending > first RETURNING ending`;

// A bundle's original shows the pages of its parts.
const ENDED_AND_DUE = `
  SELECT job, position, original FROM tercet.jobs JOIN tercet.documents AS document ON job = key
  WHERE jobs.name = $1 AND retention = 'due' AND (finished_at IS NOT NULL OR status NOT IN ('pending', 'waiting') AND NOT EXISTS (
    SELECT FROM tercet.documents WHERE bundle = document.id AND job = key AND status IN ('pending', 'waiting')))
  LIMIT ${PAGE}`;

const PRUNED = `SELECT id, original FROM tercet.versions WHERE pipeline = $1 AND job IS NULL AND NOT is_erased AND created_at < ${LIMIT} LIMIT ${PAGE}`;

async function eraseCopies(sql: Sql, copies: Copy[]): Promise<void> {
  const places = [copies.map(({ job }) => job), copies.map(({ position }) => position)];
  const erasures = [
    `calls SET key = '', reply = NULL, fault = ${KIND_OF_FAULT}`,
    'versions SET is_erased = true',
    `documents SET retention = 'erased', text = '', attachments = NULL, feedback = '{}', reading = NULL, is_unread = false`,
  ];
  for (const erasure of erasures) {
    await sql.query(
      `UPDATE tercet.${erasure} WHERE (job, position) IN (SELECT * FROM unnest($1::bigint[], $2::integer[]))`,
      places,
    );
  }
}
