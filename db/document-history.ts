import type { DocumentStatus, Result } from '../shared/jobs/results.ts';
import type { Sql } from './database.ts';
import { LATEST_JOB, STATUS } from './versions.ts';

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

export type DocumentEvent = { at: Date; version: number | null } & (
  | { type: 'version' /** Null if its original is not kept. */; bytes: number | null }
  | { type: 'job'; job: string; status: DocumentStatus }
  | {
      type: 'decision';
      job: string;
      step: string;
      verdict: 'approve' | 'reject';
      isCorrected: boolean;
      note: string | null;
    }
);

const PRESENT = `
  SELECT *, CASE stated WHEN 'rejected' THEN 'failed' ELSE stated END AS status, stated = 'rejected' AS "isRejected" FROM (
    SELECT version.id, version.version, ${STATUS} AS stated, jobs.id AS job, version.created_at AS "createdAt", version.position,
      coalesce(version.original, version.origin ->> 'source') AS original, version.pruned_result AS result
    FROM tercet.versions AS version ${LATEST_JOB} WHERE version.pipeline = $1 AND is_current) AS present`;
const ENTRY = 'id, version, status, "isRejected", job, "createdAt"';

/** In the order of their ids. */
export function listDocuments(
  sql: Sql,
  pipeline: string,
  page: { after?: string; status?: string; limit: number },
): Promise<DocumentEntry[]> {
  return sql.query(
    `SELECT ${ENTRY} FROM (${PRESENT}) AS entry WHERE ($2::text IS NULL OR id > $2) AND ($3::text IS NULL OR $3 IN (status, stated))
     ORDER BY id LIMIT $4`,
    [pipeline, page.after, page.status, page.limit],
  );
}

export interface PresentDocument extends DocumentEntry {
  position: number | null;
  original: string | null;
  /** Only once its job is pruned. */
  result: Result | null;
}

export async function readDocument(sql: Sql, pipeline: string, id: string): Promise<PresentDocument | undefined> {
  const text = `SELECT ${ENTRY}, position, original, result FROM (${PRESENT}) AS entry WHERE id = $2`;
  return (await sql.query<PresentDocument>(text, [pipeline, id]))[0];
}

/** Oldest first. */
export async function readHistory(sql: Sql, pipeline: string, id: string): Promise<DocumentEvent[]> {
  const rows = await sql.query<{ at: Date; version: number | null; event: object }>(HISTORY, [pipeline, id]);
  return rows.map(({ event, ...when }) => ({ ...when, ...event }) as DocumentEvent);
}

const HISTORY = `
  SELECT at, version, event FROM (
    SELECT created_at AS at, 0 AS turn, version, json_build_object('type', 'version', 'bytes', (
      SELECT length(bytes) FROM tercet.originals WHERE digest = original LIMIT 1)) AS event
    FROM tercet.versions WHERE pipeline = $1 AND id = $2
    UNION ALL
    SELECT registered_at, 1, CASE WHEN error ->> 'kind' IS DISTINCT FROM 'superseded' OR parent IS NULL THEN (
        SELECT max(version) FROM tercet.versions WHERE pipeline = $1 AND id = $2 AND created_at <= registered_at) END,
      json_build_object('type', 'job', 'job', jobs.id, 'status',
        CASE WHEN status IN ('pending', 'waiting') AND state IN ('failed', 'cancelled') THEN state ELSE status END)
    FROM tercet.documents JOIN tercet.jobs ON key = job
    WHERE jobs.name = $1 AND documents.id = $2 AND strpos(jobs.pipeline::text, '"isTrial":true') = 0
    UNION ALL
    SELECT decided_at, 2, version, json_build_object('type', 'decision', 'job', job_id, 'step', step, 'verdict', verdict,
      'isCorrected', coalesce(approved::text <> original::text, false), 'note', note)
    FROM tercet.reviews WHERE pipeline = $1 AND document = $2 AND NOT is_carried
  ) AS events ORDER BY at, turn`;

export async function listPipelines(sql: Sql): Promise<string[]> {
  const text = `WITH RECURSIVE named AS (
      SELECT min(pipeline) AS name FROM tercet.versions
      UNION ALL SELECT (SELECT min(pipeline) FROM tercet.versions WHERE pipeline > name) FROM named WHERE name IS NOT NULL
    )
    SELECT name FROM named WHERE name IS NOT NULL UNION SELECT name FROM tercet.jobs UNION SELECT pipeline FROM tercet.pruned_stores ORDER BY 1`;
  return (await sql.query<{ name: string }>(text)).map(({ name }) => name);
}
