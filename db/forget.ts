// Forgetting takes two transactions. The first marks a document's copies, after which nothing new is written about them.
// The second erases, once all that was being written at the mark has been committed. Its id goes last, so that a forget
// that was cut short is finished by the next.

import { mentionOf } from '../shared/documents.ts';
import { KIND_OF_FAULT } from './calls.ts';
import type { Database, Sql } from './database.ts';
import { lockHolds } from './holds.ts';
import { dropUnusedOriginals, lockOriginals } from './originals.ts';

/** The copies that one job has of the documents. */
export interface Copies {
  job: string;
  key: number;
  isFinished: boolean;
  positions: number[];
  isMarked: boolean;
}

const COPY = `job IN (SELECT key FROM tercet.jobs WHERE name = $1) AND id = ANY ($2)`;
const OF_COPY = `(job, position) IN (SELECT job, position FROM tercet.documents WHERE ${COPY})`;

/** Those of the ids that a pipeline knows, in any version, job or evaluation. */
export async function knownAmong(sql: Sql, pipeline: string, ids: string[]): Promise<string[]> {
  const text = `SELECT id FROM tercet.versions WHERE pipeline = $1 AND id = ANY ($2) UNION SELECT id FROM tercet.documents WHERE ${COPY} ORDER BY 1`;
  return (await sql.query<{ id: string }>(text, [pipeline, ids])).map(({ id }) => id);
}

/** The documents of which some version has all these values among its other keys. */
export function findByInput(
  sql: Sql,
  pipeline: string,
  wanted: Record<string, string>,
): Promise<{ id: string; hadOtherValues: boolean }[]> {
  return sql.query(
    `SELECT id, bool_or(differs) AS "hadOtherValues" FROM tercet.versions, LATERAL (
       SELECT bool_and(input ->> key IS NOT DISTINCT FROM value) AS fits, bool_or(coalesce(input ->> key <> value, false)) AS differs
       FROM json_each_text($2)) AS compared
     WHERE pipeline = $1 GROUP BY id HAVING bool_or(fits) ORDER BY id`,
    [pipeline, JSON.stringify(wanted)],
  );
}

export async function listInputKeys(sql: Sql, pipeline: string): Promise<string[]> {
  const text = `SELECT DISTINCT json_object_keys(input) AS key FROM tercet.versions WHERE pipeline = $1 AND json_typeof(input) = 'object'`;
  return (await sql.query<{ key: string }>(text, [pipeline])).map(({ key }) => key);
}

export function findCopies(sql: Sql, pipeline: string, ids: string[]): Promise<Copies[]> {
  return sql.query(
    `SELECT jobs.id AS job, key, finished_at IS NOT NULL AS "isFinished", positions, "isMarked" FROM tercet.jobs JOIN (
       SELECT job AS key, array_agg(position) AS positions, bool_and(is_forgotten) AS "isMarked"
       FROM tercet.documents WHERE ${COPY} GROUP BY job) AS copies USING (key) ORDER BY key`,
    [pipeline, ids],
  );
}

/**
 * Ends a job's copies, and takes away the locks of its activities, which then start over without them. Those that
 * store rows keep theirs, so that they can be waited for. True if any other was at work.
 */
export function markForgotten(database: Database, { key, positions }: Copies, storeStages: string[]): Promise<boolean> {
  return database.transaction(async (sql) => {
    await lockHolds(sql, key);
    await sql.query(MARK, [key, positions]);
    const text = `DELETE FROM tercet.shard_locks WHERE job = $1 AND shard <= $2 AND stage <> ALL ($3) AND expires_at > now() RETURNING job`;
    const stopped = await sql.query(text, [key, positions.reduce((last, one) => Math.max(last, one)), storeStages]);
    return stopped.length > 0;
  });
}

const MARK = `
  WITH before AS (
    SELECT position, status FROM tercet.documents WHERE job = $1 AND position = ANY ($2) AND NOT is_forgotten FOR UPDATE
  ), marked AS (
    UPDATE tercet.documents AS document SET is_forgotten = true, is_unread = false, status = 'skipped', hold = NULL, pass = NULL,
      error = '{"step":null,"kind":"forgotten","message":"The document was erased by tercet forget."}'
    FROM before WHERE job = $1 AND document.position = before.position
  ), counted AS (
    SELECT count(*) FILTER (WHERE status IN ('pending', 'waiting')) AS open, count(*) FILTER (WHERE status = 'failed') AS lost,
      count(*) FILTER (WHERE status = 'waiting') AS held FROM before
  )
  UPDATE tercet.jobs SET done = done + open + lost, failed = failed - lost - CASE WHEN state = 'failed' THEN open ELSE 0 END,
    waiting = greatest(0, waiting - held)
  FROM counted WHERE key = $1`;

/** What may still write about a marked document: transactions that have written to its tables, and attempts that store rows. */
export async function writersUnderWay(sql: Sql, jobs: number[], storeStages: string[]): Promise<string[]> {
  const writers = await sql.query<{ writer: string }>(
    `SELECT virtualtransaction AS writer FROM pg_locks
     WHERE database = (SELECT oid FROM pg_database WHERE datname = current_database()) AND mode = 'RowExclusiveLock'
       AND relation = ANY ('{tercet.calls, tercet.stage_results, tercet.reviews, tercet.terms, tercet.effects, tercet.versions, tercet.aliases, tercet.pins}'::regclass[])
     UNION SELECT holder FROM tercet.shard_locks WHERE job = ANY ($1) AND stage = ANY ($2) AND expires_at > now()`,
    [jobs, storeStages],
  );
  return writers.map(({ writer }) => writer);
}

/** What has come from some documents and is not theirs alone. */
export interface Remains {
  /** Other documents with the same original. */
  twins: { pipeline: string; id: string }[];
  /** Terms that were first seen in them, and have been decided on. */
  terms: { vocabulary: string; term: string }[];
}

export async function findRemains(sql: Sql, pipeline: string, ids: string[]): Promise<Remains> {
  const [twins, terms] = await Promise.all([
    sql.query<Remains['twins'][number]>(
      `SELECT DISTINCT other.pipeline, other.id FROM tercet.versions AS own JOIN tercet.versions AS other USING (original)
       WHERE own.pipeline = $1 AND own.id = ANY ($2) AND NOT (other.pipeline = $1 AND other.id = ANY ($2)) ORDER BY 1, 2 LIMIT 20`,
      [pipeline, ids],
    ),
    sql.query<Remains['terms'][number]>(
      `SELECT vocabulary, term FROM tercet.terms WHERE document = ANY ($1) AND status <> 'queued'`,
      [ids],
    ),
  ]);
  return { twins, terms };
}

/** Erases all of the marked documents but what their calls cost. */
export async function erase(database: Database, pipeline: string, ids: string[]): Promise<void> {
  // It reads all of the pipeline's results, so it comes before the locks that uploads wait for.
  await eraseMentions(database, pipeline, ids);
  await database.transaction(async (sql) => {
    const both = [pipeline, ids];
    const originals = await sql.query<{ original: string }>(
      'SELECT DISTINCT original FROM tercet.versions WHERE pipeline = $1 AND id = ANY ($2) AND original IS NOT NULL',
      both,
    );
    const digests = originals.map(({ original }) => original);
    await lockOriginals(sql, digests, 'delete');
    await sql.query(`UPDATE tercet.calls SET key = '', reply = NULL, fault = ${KIND_OF_FAULT} WHERE ${OF_COPY}`, both);
    for (const table of ['stage_results', 'claims'])
      await sql.query(`DELETE FROM tercet.${table} WHERE ${OF_COPY}`, both);
    // This waits for a draft that is being saved, and none is saved after it.
    await sql.query('DELETE FROM tercet.versions WHERE pipeline = $1 AND id = ANY ($2)', both);
    for (const table of ['reviews', 'effects', 'aliases', 'deliveries', 'drafts', 'pins']) {
      await sql.query(`DELETE FROM tercet.${table} WHERE pipeline = $1 AND document = ANY ($2)`, both);
    }
    await sql.query(`DELETE FROM tercet.terms WHERE document = ANY ($1) AND status = 'queued'`, [ids]);
    await sql.query('UPDATE tercet.terms SET document = NULL WHERE document = ANY ($1)', [ids]);
    await dropUnusedOriginals(sql, database.objects, digests);
    await sql.query(
      `UPDATE tercet.documents SET id = 'forgotten:' || job || ':' || (position + 1), text = '', input = NULL, parts = NULL,
         attachments = NULL, warnings = NULL, feedback = '{}', original = NULL, name = NULL, stamp = NULL, reading = NULL, bundle = NULL, origin = NULL
       WHERE ${COPY} AND is_forgotten`,
      both,
    );
  });
}

const OF_PIPELINE = 'job IN (SELECT key FROM tercet.jobs WHERE name = $1)';
const MENTIONING = [
  ['stage_results', 'warnings', OF_PIPELINE],
  ['documents', 'error', OF_PIPELINE],
  ['documents', 'hold', OF_PIPELINE],
  ['versions', 'pruned_result', 'pipeline = $1'],
];
const MENTIONS_AT_ONCE = 200;

/** The messages about their duplicates name them. */
async function eraseMentions(sql: Sql, pipeline: string, ids: string[]): Promise<void> {
  const patterns = ids.map((id) =>
    JSON.stringify(mentionOf(id))
      .slice(1, -1)
      .replace(/[\\^$.*+?()[\]{}|]/g, '\\$&'),
  );
  for (let first = 0; first < patterns.length; first += MENTIONS_AT_ONCE) {
    for (const [table, column, scope] of MENTIONING) {
      await sql.query(
        `UPDATE tercet.${table} SET ${column} = regexp_replace(${column}::text, $2, 'a forgotten document', 'g')::json
         WHERE ${scope} AND ${column}::text ~ $2`,
        [pipeline, patterns.slice(first, first + MENTIONS_AT_ONCE).join('|')],
      );
    }
  }
}
