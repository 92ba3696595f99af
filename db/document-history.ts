import type { DocumentEvent } from '../shared/document-events.ts';
import type { DocumentStatus, Result } from '../shared/jobs/results.ts';
import type { Json, JsonObject } from '../shared/json/json.ts';
import { changesBetween } from '../shared/review/changes.ts';
import type { Sql } from './database.ts';
import { SIZE } from './originals.ts';
import { containing } from './review-queue.ts';
import { LATEST_JOB, STATUS, statusIn, TAKEN_AT, TAKEN_VERSION } from './versions.ts';

/** A document as its pipeline knows it. */
export interface DocumentEntry {
  id: string;
  /** Counts the contents that its id has had, from 1. */
  version: number;
  /** Of its latest result line. */
  status: DocumentStatus;
  /** Its status is `failed`, by a reviewer's decision. */
  isRejected: boolean;
  /** The latest that took it. Null once that one is pruned. */
  job: string | null;
  /** When this version came. */
  createdAt: Date;
}

const PRESENT = `
  SELECT *, CASE stated WHEN 'rejected' THEN 'failed' ELSE stated END AS status, stated = 'rejected' AS "isRejected" FROM (
    SELECT version.id, version.version, ${STATUS} AS stated, jobs.id AS job, version.created_at AS "createdAt", version.position,
      CASE WHEN NOT version.is_erased THEN coalesce(version.original, version.origin ->> 'source') END AS original,
      coalesce(version.name, version.id) AS name, version.input, version.bundle, version.pruned_result AS result
    FROM tercet.versions AS version ${LATEST_JOB} WHERE version.pipeline = $1 AND is_current) AS present`;
const WHOLE = 'id, version, status, "isRejected", job, "createdAt", position, original, name, input, bundle, result';

const IS_WANTED = `($2::text IS NULL OR id > $2) AND ($3::text IS NULL OR $3 IN (status, stated))
  AND ($5::text IS NULL OR id ILIKE $5 OR name ILIKE $5)`;
const LIST = `SELECT ${WHOLE} FROM (${PRESENT}) AS entry WHERE ${IS_WANTED} ORDER BY id LIMIT $4`;

const entryOf = (id: string): string =>
  `LATERAL (SELECT ${WHOLE} FROM (${PRESENT}) AS entry WHERE id = ${id} AND ${IS_WANTED} LIMIT 1) AS entry`;

// A few of a million may have any other status than `completed`. So each job gives its first ones from an index, as do the
// versions whose job is pruned.
const LIST_UNUSUAL = `
  SELECT DISTINCT ON (id) * FROM (
    SELECT found.* FROM tercet.jobs AS own, unnest('{pending,waiting,skipped,failed,cancelled}'::text[]) AS written, LATERAL (
      SELECT entry.* FROM tercet.documents AS taken, ${entryOf('taken.id')}
      WHERE taken.job = own.key AND nullif(taken.status, 'completed') = written AND taken.id > coalesce($2, '')
      ORDER BY taken.id LIMIT $4) AS found
    WHERE own.name = $1 AND replace($3, 'rejected', 'failed') = ${statusIn('written', 'own.state')}
    UNION ALL (
      SELECT entry.* FROM tercet.versions AS pruned, ${entryOf('pruned.id')}
      WHERE pruned.pipeline = $1 AND pruned.pruned_status <> 'completed' AND pruned.is_current AND pruned.id > coalesce($2, '')
      ORDER BY pruned.id LIMIT $4)
  ) AS candidates ORDER BY id LIMIT $4`;

/** In the order of their ids. */
export function listDocuments(
  sql: Sql,
  pipeline: string,
  { after, status, search, limit }: { after?: string; status?: string; search?: string; limit: number },
): Promise<PresentDocument[]> {
  const text = status === undefined || status === 'completed' ? LIST : LIST_UNUSUAL;
  return sql.query(text, [pipeline, after, status, limit, search ? containing(search) : null]);
}

export interface PresentDocument extends DocumentEntry {
  position: number | null;
  original: string | null;
  /** Of its file. */
  name: string;
  input: JsonObject | null;
  bundle: string | null;
  /** Only once its job is pruned. */
  result: Result | null;
}

/** By id. */
export async function readDocuments(sql: Sql, pipeline: string, ids: string[]): Promise<Map<string, PresentDocument>> {
  const text = `SELECT ${WHOLE} FROM (${PRESENT}) AS entry WHERE id = ANY ($2)`;
  return new Map((await sql.query<PresentDocument>(text, [pipeline, ids])).map((found) => [found.id, found]));
}

/** Oldest first. */
export async function readHistory(sql: Sql, pipeline: string, id: string): Promise<DocumentEvent[]> {
  type Row = { at: Date; version: number | null; event: { corrected?: [Json, Json] | null } };
  return (await sql.query<Row>(HISTORY, [pipeline, id])).map(
    ({ event: { corrected, ...event }, ...when }) =>
      ({ ...when, ...event, ...(corrected && { changes: changesBetween(...corrected) }) }) as DocumentEvent,
  );
}

const HISTORY = `
  SELECT at, version, event FROM (
    SELECT created_at AS at, 0 AS turn, version, json_build_object('type', 'version', 'bytes', (
      SELECT ${SIZE} FROM tercet.originals WHERE digest = original LIMIT 1)) AS event
    FROM tercet.versions WHERE pipeline = $1 AND id = $2
    UNION ALL
    SELECT ${TAKEN_AT}, 1, CASE WHEN error ->> 'kind' IS DISTINCT FROM 'superseded' OR parent IS NULL THEN ${TAKEN_VERSION} END,
      json_strip_nulls(json_build_object('type', 'job', 'job', jobs.id, 'reopenedBy', options -> 'reopenedBy', 'status',
        ${statusIn('status', 'state')}))
    FROM tercet.documents AS document JOIN tercet.jobs ON key = job
    WHERE jobs.name = $1 AND document.id = $2 AND purpose IS DISTINCT FROM 'evaluation'
      AND (purpose IS NULL OR NOT EXISTS (SELECT FROM tercet.documents WHERE bundle = $2 AND job = key) OR document.version > 0)
    UNION ALL
    SELECT decided_at, 2, version, json_build_object('type', 'decision', 'job', job_id, 'step', step, 'verdict', verdict,
      'isCorrected', coalesce(approved::text <> original::text, false), 'note', note, 'by', reviewer,
      'corrected', CASE WHEN approved::text <> original::text THEN json_build_array(original, approved) END)
    FROM tercet.reviews WHERE pipeline = $1 AND document = $2 AND NOT is_carried
  ) AS events ORDER BY at, turn`;

export async function listPipelines(sql: Sql): Promise<string[]> {
  const text = `WITH RECURSIVE named AS (
      SELECT min(pipeline) AS name FROM tercet.versions
      UNION ALL SELECT (SELECT min(pipeline) FROM tercet.versions WHERE pipeline > named.name) FROM named WHERE name IS NOT NULL
    )
    SELECT name FROM named WHERE name IS NOT NULL UNION SELECT name FROM tercet.jobs UNION SELECT pipeline FROM tercet.pruned_stores ORDER BY 1`;
  return (await sql.query<{ name: string }>(text)).map(({ name }) => name);
}
