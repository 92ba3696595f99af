// A document belongs to a pipeline's name, and is known there by its id. `versions` has a row for each content that it has
// had, which points at the latest job that took that content. Once that job is pruned, the row keeps its result line.
import type { NewDocument } from '../shared/documents.ts';
import type { JobDefinition } from '../shared/jobs/job.ts';
import { lock, type Sql } from './database.ts';
import { sortableTime } from './jobs.ts';

/** Of a row `document` of a job. A part of a bundle and a version from format version 1 have no original, and are known by this. */
const READING = `coalesce(document.origin ->> 'digest', md5(document.text || coalesce(document.attachments::text, '')))`;

/** Of a row `document` and its row `jobs`: when the job took it. Work that was taken later is the newer. */
export const TAKEN_AT = 'coalesce(document.taken_at, jobs.registered_at)';

/** Of the same two rows: the version that the job took. */
export const TAKEN_VERSION = `(
  SELECT max(version) FROM tercet.versions WHERE pipeline = jobs.name AND id = document.id AND created_at <= ${TAKEN_AT})`;

/** Those two rows, for the job `$1`. */
export const OF_JOB = 'tercet.documents AS document JOIN tercet.jobs ON jobs.key = $1 AND document.job = $1';

/** Those for which `--only-new` leaves a document out. */
export const DONE_STATUSES = ['completed', 'waiting', 'rejected'];

/** Joins a row `version` with its latest job, and with its row `document` in that job. */
export const LATEST_JOB = `LEFT JOIN tercet.jobs ON jobs.key = version.job
  LEFT JOIN tercet.documents AS document ON document.job = version.job AND document.position = version.position`;

/** Ending a job does not touch its documents, so those that were open take its state. */
export const statusIn = (status: string, state: string): string =>
  `CASE WHEN ${status} IN ('pending', 'waiting') AND ${state} IN ('failed', 'cancelled') THEN ${state} ELSE ${status} END`;

/** After `LATEST_JOB`: the status of the version's result line, but `rejected` for one that a reviewer has failed. */
export const STATUS = `CASE
  WHEN document.status IS NULL THEN version.pruned_status
  WHEN document.status = 'failed' AND document.error ->> 'kind' = 'rejected' THEN 'rejected'
  ELSE ${statusIn('document.status', 'jobs.state')} END`;

/** Whether a job's row `document` has the content of a row `version`. A file that could not be opened tells nothing new. */
export const IS_SAME_CONTENT = `(CASE
  WHEN document.original IS NULL AND document.status = 'failed' THEN true
  WHEN document.original IS NOT NULL AND version.original IS NOT NULL THEN document.original = version.original
  WHEN document.is_unread THEN false
  ELSE version.reading IS NOT DISTINCT FROM ${READING} END
  AND (document.status = 'failed' OR document.input::text IS NOT DISTINCT FROM version.input::text))`;

/** A pipeline's jobs register their documents one at a time, which gives their work its order. */
export function lockVersions(sql: Sql, pipeline: string): Promise<void> {
  return lock(sql, `versions of ${pipeline}`);
}

/**
 * Makes a new job the latest of its documents, with a new version for each that has new content. Call it after `lockVersions`.
 * @param onlyOpen leaves out the documents that a continuation does nothing more with.
 * @param first is the position from which on they are new to the job.
 */
export async function registerDocuments(
  sql: Sql,
  job: number,
  pipeline: string,
  onlyOpen: boolean,
  first = 0,
): Promise<void> {
  await sql.query(REGISTER, [job, pipeline, onlyOpen, first]);
}

const IS_TAKEN = 'version.pipeline = $2 AND version.id = taken.id AND version.version = taken.version';

// The lateral join is a fence: it has each document looked up by itself, so that the cost is that of the new ones.
const REGISTER = `
  WITH taken AS (
    SELECT document.position, document.id, document.original, document.name, document.stamp, document.input, document.bundle, document.origin,
      document.taken_at,
      CASE WHEN document.original IS NULL THEN ${READING} END AS reading,
      version.version, version.version IS NOT NULL AND ${IS_SAME_CONTENT} AS is_known
    FROM tercet.documents AS document LEFT JOIN LATERAL (
      SELECT * FROM tercet.versions WHERE pipeline = $2 AND id = document.id ORDER BY version DESC LIMIT 1
    ) AS version ON true
    WHERE document.job = $1 AND document.position >= $4 AND (NOT $3 OR document.status IN ('pending', 'waiting')) AND NOT document.is_forgotten
  ), known AS (
    UPDATE tercet.versions AS version
    SET job = $1, position = taken.position, pruned_status = NULL, pruned_result = NULL, is_erased = false, origin = taken.origin,
      original = coalesce(version.original, taken.original), stamp = coalesce(taken.stamp, version.stamp),
      name = coalesce(taken.name, version.name)
    FROM taken WHERE is_known AND ${IS_TAKEN}
  ), replaced AS (
    UPDATE tercet.versions AS version SET is_current = false FROM taken WHERE NOT is_known AND ${IS_TAKEN}
  )
  INSERT INTO tercet.versions (pipeline, id, version, original, reading, input, name, stamp, bundle, origin, job, position, created_at)
  SELECT $2, id, coalesce(version, 0) + 1, original, reading, input, name, stamp, bundle, origin, $1, position,
    coalesce(taken_at, (SELECT registered_at FROM tercet.jobs WHERE key = $1))
  FROM taken WHERE NOT is_known`;

/** How a job's copy of a document stands to the document. */
export interface Standing {
  /** The one that the job took. */
  version: number;
  /** No newer content has come under its id. */
  isCurrent: boolean;
  /** When that version came, as a text that sorts by time. */
  cameAt: string;
  /** When the job took it, likewise. */
  takenAt: string;
  /** A reviewer has decided on the document, at any step and in any job. */
  isReviewed: boolean;
}

/** By id. A document that has been forgotten has none, and neither has an evaluation's case. */
export async function readStandings(
  sql: Sql,
  { key }: JobDefinition,
  documents: { position: number }[],
): Promise<Map<string, Standing>> {
  const rows = await sql.query<Standing & { id: string }>(
    `SELECT taken.id, taken.version, taken.is_current AS "isCurrent", ${sortableTime('taken.created_at')} AS "cameAt",
       ${sortableTime(TAKEN_AT)} AS "takenAt",
       (SELECT true FROM tercet.reviews AS review WHERE review.pipeline = jobs.name AND review.document = taken.id LIMIT 1) IS NOT NULL AS "isReviewed"
     FROM ${OF_JOB}, LATERAL (
       SELECT * FROM tercet.versions WHERE pipeline = jobs.name AND id = document.id AND created_at <= ${TAKEN_AT}
       ORDER BY version DESC LIMIT 1) AS taken
     WHERE document.position = ANY ($2)`,
    [key, documents.map(({ position }) => position)],
  );
  return new Map(rows.map(({ id, ...standing }) => [id, standing]));
}

/** What is known of a document's present version, for telling whether a job has to take it. */
export interface PresentVersion {
  id: string;
  original: string | null;
  reading: string | null;
  input: string | null;
  stamp: string | null;
  /** For a bundle, that of a part that is not done, if it has one. */
  status: string;
  /** The job that will go on with it by itself: its batch is out, or standing workers have the job. */
  underWayIn: string | null;
}

const PROGRESS = `${STATUS} AS status, CASE WHEN document.status = 'pending' AND jobs.key IN (TABLE active) THEN jobs.id END AS job
  FROM tercet.versions AS version ${LATEST_JOB}`;

export function readPresentVersions(
  sql: Sql,
  pipeline: string,
  ids: string[],
  standingQueues: string[],
): Promise<PresentVersion[]> {
  return sql.query(
    `WITH active AS MATERIALIZED (
       SELECT key FROM tercet.jobs WHERE name = $1 AND finished_at IS NULL AND (
         state <> 'paused' AND queue = ANY ($3)
         OR EXISTS (SELECT FROM tercet.batches WHERE job = key AND batches.state NOT IN ('collected', 'void')))
     )
     SELECT id, original, reading, input, stamp, coalesce(part.status, found.status) AS status, coalesce(found.job, part.job) AS "underWayIn"
     FROM unnest($2::text[]) AS wanted (wanted_id), LATERAL (
       SELECT version.id, version.original, version.reading, version.input::text, version.stamp, ${PROGRESS}
       WHERE version.pipeline = $1 AND version.id = wanted_id AND is_current LIMIT 1) AS found
     LEFT JOIN LATERAL (
       SELECT ${PROGRESS}
       WHERE found.status = 'completed' AND version.pipeline = $1 AND version.bundle = found.id AND is_current AND ${STATUS} <> ALL ($4)
         AND NOT version.origin ? 'isGone' AND (${STATUS} <> 'skipped' OR document.error IS NOT NULL)
       ORDER BY 2 LIMIT 1) AS part ON true`,
    [pipeline, ids, standingQueues, DONE_STATUSES],
  );
}

export async function hasVersion1Documents(sql: Sql, pipeline: string): Promise<boolean> {
  const text =
    'SELECT FROM tercet.versions WHERE original IS NULL AND bundle IS NULL AND pipeline = $1 AND is_current LIMIT 1';
  return (await sql.query(text, [pipeline])).length > 0;
}

/** What was noted beside the text of a document's present version, while its job is there. */
export async function readNotesOn(
  sql: Sql,
  pipeline: string,
  id: string,
): Promise<Pick<NewDocument, 'parts' | 'warnings'>> {
  const [found] = await sql.query<Pick<NewDocument, 'parts' | 'warnings'>>(
    `SELECT parts, warnings FROM tercet.versions AS version JOIN tercet.documents USING (job, position)
     WHERE pipeline = $1 AND version.id = $2 AND is_current`,
    [pipeline, id],
  );
  return found ? { parts: found.parts ?? undefined, warnings: found.warnings ?? undefined } : {};
}

/** Notes what has been learnt of present versions by reading their files again, so that the next look need not. */
export async function noteSources(
  sql: Sql,
  pipeline: string,
  sources: { id: string; original: string; stamp?: string }[],
): Promise<void> {
  if (sources.length === 0) return;
  // A row that a new job is registering is left to that job.
  await sql.query(
    `WITH found AS (
       SELECT version.version, given.* FROM json_to_recordset($2) AS given (id text, original text, stamp text)
       JOIN tercet.versions AS version ON pipeline = $1 AND version.id = given.id AND is_current
       WHERE coalesce(version.original, given.original) = given.original FOR UPDATE OF version SKIP LOCKED
     )
     UPDATE tercet.versions SET original = found.original, stamp = found.stamp FROM found
     WHERE pipeline = $1 AND versions.id = found.id AND versions.version = found.version`,
    [pipeline, JSON.stringify(sources)],
  );
}

/** The first document of a job whose id is only its place, and whose new content was at another place before. */
export async function findMovedDocument(sql: Sql, job: string): Promise<{ id: string; before: string } | undefined> {
  const [moved] = await sql.query<{ id: string; before: string }>(
    `SELECT own.id, other.id AS before FROM tercet.jobs
     JOIN tercet.versions AS own ON own.job = key AND own.created_at = registered_at AND own.version > 1 AND own.id ~ ':[0-9]+$'
     JOIN tercet.versions AS other ON other.original = own.original AND other.pipeline = own.pipeline AND other.id <> own.id
       AND other.created_at < own.created_at
     WHERE jobs.id = $1 LIMIT 1`,
    [job],
  );
  return moved;
}
