import { TercetError } from '../shared/errors.ts';
import type { JobDefinition } from '../shared/jobs/job.ts';
import type { Result } from '../shared/jobs/results.ts';
import { stringifyJson } from '../shared/json/text.ts';
import type { Database, Sql } from './database.ts';
import { readDefinition, readRow } from './jobs.ts';
import { dropUnusedOriginals } from './originals.ts';
import { readResults } from './results.ts';
import { keepStoresOf } from './stores.ts';

export interface OldJob {
  key: number;
  id: string;
  pipeline: string;
  finishedAt: Date;
  documents: number;
  calls: number;
  /** Why it must stay, if it must. */
  keptFor: string | null;
}

/** A job is renamed before its rows go, so that nobody takes half of it for the whole. No user's id has a slash. */
const PRUNING = 'pruning/';
const DOCUMENTS_AT_ONCE = 500;
const LARGE_TABLES = ['calls', 'stage_results', 'documents'];

const KEPT_FOR = `coalesce(
  (SELECT 'unfinished job ' || min(other.id) || ' uses its replies' FROM tercet.jobs AS other
   WHERE other.finished_at IS NULL AND job.key::text IN (other.options ->> 'reuses', other.options #>> '{before,reuses}')),
  (SELECT 'its batches are not cleaned up' FROM tercet.batches AS batch WHERE batch.job = job.key AND NOT cleaned LIMIT 1))`;

/** The jobs that ended longer ago than this, and those that an interrupted prune has left, oldest first. */
export function listOldJobs(sql: Sql, milliseconds: number): Promise<OldJob[]> {
  return sql.query(
    `SELECT key, id, name AS pipeline, finished_at AS "finishedAt", total AS documents, calls + cached_calls AS calls,
            ${KEPT_FOR} AS "keptFor"
     FROM tercet.jobs AS job WHERE extract(epoch FROM now() - finished_at) * 1000 > $1 OR starts_with(id, $2) ORDER BY key`,
    [milliseconds, PRUNING],
  );
}

/** Deletes an ended job in many small transactions, unless it must stay. Gives the reason if so. */
export async function pruneJob(database: Database, { key, documents }: OldJob): Promise<OldJob['keptFor']> {
  // Asked again, since deleting the jobs before this one may have taken long.
  const [found] = await database.query<Pick<OldJob, 'keptFor'>>(
    `WITH found AS (SELECT ${KEPT_FOR} AS "keptFor" FROM tercet.jobs AS job WHERE key = $1),
     renamed AS (UPDATE tercet.jobs SET id = $2 FROM found WHERE key = $1 AND "keptFor" IS NULL)
     TABLE found`,
    [key, PRUNING + key],
  );
  if (found?.keptFor) return found.keptFor;
  await handOverToDocuments(database, key);
  for (let first = 0; first < documents; first += DOCUMENTS_AT_ONCE) {
    for (const table of LARGE_TABLES) {
      const text = `DELETE FROM tercet.${table} WHERE job = $1 AND position >= $2 AND position < $3`;
      await database.query(text, [key, first, first + DOCUMENTS_AT_ONCE]);
    }
  }
  // What little is left goes with it.
  await database.query('DELETE FROM tercet.jobs WHERE key = $1', [key]);
  return null;
}

/** A document outlives its job, with its result line, its decisions and the way to its rows. Of a replaced version, only the fact stays. */
async function handOverToDocuments(database: Database, key: number): Promise<void> {
  const pageOf = (): Promise<{ position: number }[]> =>
    database.query(`SELECT position FROM tercet.versions WHERE job = $1 ORDER BY position LIMIT ${DOCUMENTS_AT_ONCE}`, [
      key,
    ]);
  let page = await pageOf();
  if (page.length === 0) return;
  const [job, row] = await Promise.all([readDefinition(database, PRUNING + key), readRow(database, PRUNING + key)]);
  await keepStoresOf(database, job);
  for (; page.length > 0; page = await pageOf()) {
    const positions = page.map(({ position }) => position);
    const results: Result[] = [];
    for await (const result of readResults(database, job, row, { positions })) results.push(result);
    const lines = positions.map((position, index) => ({ position, result: results[index] }));
    const handed = await database.query<{ original: string | null }>(HAND_OVER, [key, stringifyJson(lines)]);
    const digests = handed.flatMap(({ original }) => original ?? []);
    await database.transaction((sql) => dropUnusedOriginals(sql, database.objects, digests));
  }
}

const HAND_OVER = `
  UPDATE tercet.versions AS version SET job = NULL, position = NULL, pruned_result = CASE WHEN is_current THEN result END,
    pruned_status = CASE WHEN result #>> '{error,kind}' = 'rejected' THEN 'rejected' ELSE result ->> 'status' END
  FROM json_to_recordset($2) AS line (position integer, result json) WHERE job = $1 AND version.position = line.position
  RETURNING original`;

/** Keeps a job whole until the transaction ends. */
export async function holdAgainstPruning(sql: Sql, { key, id }: Pick<JobDefinition, 'key' | 'id'>): Promise<void> {
  const held = await sql.query('SELECT FROM tercet.jobs WHERE key = $1 AND id = $2 FOR KEY SHARE', [key, id]);
  if (held.length === 0) throw new TercetError('usage', `Job ${id} has just been pruned. Run its input anew.`);
}
