import type { Part } from '../shared/documents.ts';
import type { JobDefinition } from '../shared/jobs/job.ts';
import type { HoldReason, StageSuccess } from '../shared/jobs/results.ts';
import type { Json, JsonObject } from '../shared/json/json.ts';
import { stringifyJson } from '../shared/json/text.ts';
import { groupBy } from '../shared/lists.ts';
import type { Matches } from '../shared/matching/types.ts';
import { boundariesStageOf } from '../shared/pipeline/stages.ts';
import type { PastDecision } from '../shared/review/decisions.ts';
import { reasonsIn } from '../shared/review/reasons.ts';
import type { QueueEntry, ReviewDecision } from '../shared/review/types.ts';
import type { StageResult } from '../shared/steps/document.ts';
import type { Sql } from './database.ts';
import { FORGOTTEN } from './job-documents.ts';
import { pagesOf } from './pages.ts';

export interface QueuePlace {
  sureness: number;
  position: number;
}

export interface HeldDocument {
  id: string;
  step: string;
  version: number;
  reasons: HoldReason[];
  duplicate: string | null;
  /** Only where a `match` step holds it. */
  matches: Matches | null;
  text: string;
  parts: Part[] | null;
  warnings: string[] | null;
  /** By stage. */
  results: Record<string, StageResult>;
}

const IS_HELD = `job = $1 AND status = 'waiting' AND (SELECT finished_at IS NULL FROM tercet.jobs WHERE key = $1)`;

/** Least sure first. */
export async function readQueue(
  sql: Sql,
  job: number,
  after: QueuePlace,
  limit: number,
): Promise<(QueueEntry & QueuePlace)[]> {
  return sql.query(
    `SELECT position, id, hold ->> 'step' AS step, hold -> 'confidence' AS confidence, hold -> 'disputes' AS disputes, sureness
     FROM tercet.documents WHERE ${IS_HELD} AND (sureness, position) > ($2, $3) ORDER BY sureness, position LIMIT $4`,
    [job, after.sureness, after.position, limit],
  );
}

const WITH_RESULTS = `
  SELECT id, hold ->> 'step' AS step, version, hold -> 'reasons' AS reasons, hold ->> 'duplicate' AS duplicate,
    hold -> 'matches' AS matches, text, parts, warnings, (
    SELECT json_object_agg(stage, json_build_object('status', status, 'value', value, 'details', details, 'warnings', warnings) ORDER BY finished_at)
    FROM tercet.stage_results WHERE job = $1 AND position = $2) AS results
  FROM tercet.documents WHERE position = $2::bigint`;

export async function readHeld(sql: Sql, job: number, position: number): Promise<HeldDocument | undefined> {
  const [held] = await sql.query<HeldDocument>(`${WITH_RESULTS} AND ${IS_HELD}`, [job, position]);
  return held && { ...held, reasons: reasonsIn(held) };
}

/** What a decision needs of a document, whether or not it waits. */
export async function readWithResults(
  sql: Sql,
  job: number,
  position: number,
): Promise<Pick<HeldDocument, 'id' | 'text' | 'results'> | undefined> {
  return (await sql.query<HeldDocument>(`${WITH_RESULTS} AND job = $1 AND NOT is_forgotten`, [job, position]))[0];
}

/** Where the wait of a job's document has moved, if a newer job has taken the same version. */
export async function findMovedWait(
  sql: Sql,
  job: number,
  position: number,
): Promise<{ job: string; position: number } | undefined> {
  const [moved] = await sql.query<{ job: string; position: number }>(
    `SELECT newer.id AS job, version.position FROM tercet.documents AS document JOIN tercet.jobs AS old ON old.key = document.job
     JOIN tercet.versions AS version ON version.pipeline = old.name AND version.id = document.id AND is_current
     JOIN tercet.jobs AS newer ON newer.key = version.job AND newer.key <> old.key
     WHERE document.job = $1 AND document.position = $2 AND error ->> 'kind' = 'superseded' AND version.created_at <= old.registered_at`,
    [job, position],
  );
  return moved;
}

export async function positionOf(sql: Sql, job: number, id: string): Promise<number | undefined> {
  const text = 'SELECT position FROM tercet.documents WHERE job = $1 AND id = $2';
  return (await sql.query<{ position: number }>(text, [job, id]))[0]?.position;
}

export interface Review extends Pick<ReviewDecision, 'verdict' | 'note'> {
  position: number;
  id: string;
  step: string;
  duplicate: string | null;
  /** It was taken in an earlier job, and holds in this one. */
  isCarried: boolean;
  /** The stage whose result was judged, and that result as it was. */
  stage: string;
  original: StageSuccess;
  approved?: Json;
}

export async function insertReview(sql: Sql, job: JobDefinition, review: Review): Promise<void> {
  const { position, id, step, stage, verdict, note, original, approved, duplicate, isCarried } = review;
  const values = [original.value, original.details, approved].map((one) =>
    one === undefined ? null : stringifyJson(one),
  );
  await sql.query(
    `INSERT INTO tercet.reviews (job, job_id, pipeline, position, document, step, stage, verdict, note, hold, is_carried,
       original, details, approved, version)
     SELECT key, id, name, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12, (
       SELECT max(version) FROM tercet.versions WHERE pipeline = jobs.name AND id = $3 AND created_at <= registered_at)
     FROM tercet.jobs WHERE key = $1 AND $2 <> ALL (${FORGOTTEN})`,
    [job.key, position, id, step, stage, verdict, note, JSON.stringify({ duplicate }), isCarried, ...values],
  );
}

/** The decisions at one step on the versions that a job has of some documents, by id, newest first. */
export async function readDecisionsOn(
  sql: Sql,
  { key, pipeline }: JobDefinition,
  step: string,
  ids: string[],
): Promise<Map<string, (PastDecision & { isOwn: boolean })[]>> {
  const rows = await sql.query<PastDecision & { isOwn: boolean; document: string }>(
    `SELECT document, verdict, note, original, approved, hold ->> 'duplicate' AS duplicate, job IS NOT DISTINCT FROM $1 AS "isOwn"
     FROM tercet.reviews AS review WHERE pipeline = $2 AND document = ANY ($4) AND step = $3 AND (job = $1 OR NOT is_carried) AND version = (
       SELECT max(version) FROM tercet.versions
       WHERE pipeline = $2 AND id = review.document AND created_at <= (SELECT registered_at FROM tercet.jobs WHERE key = $1))
     ORDER BY key DESC`,
    [key, pipeline.name, step, ids],
  );
  return groupBy(rows, ({ document }) => document);
}

/** Those of a job's documents that a reviewer has corrected. */
export async function correctedAmong(sql: Sql, job: number, positions: number[]): Promise<Set<number>> {
  const text =
    'SELECT position FROM tercet.reviews WHERE job = $1 AND position = ANY ($2) AND approved::text <> original::text';
  return new Set((await sql.query<{ position: number }>(text, [job, positions])).map(({ position }) => position));
}

export async function replaceResult(
  sql: Sql,
  job: number,
  position: number,
  stage: string,
  { value, details }: StageSuccess,
): Promise<void> {
  await sql.query(
    'UPDATE tercet.stage_results SET value = $4, details = $5 WHERE job = $1 AND position = $2 AND stage = $3',
    [job, position, stage, stringifyJson(value), stringifyJson(details)],
  );
}

interface Approved {
  name: string;
  hasScans: boolean;
  /** The digest of its file, if that has pages or pictures, which its text alone would lose. */
  original: string | null;
  position: number;
  id: string;
  text: string;
  input: JsonObject | null;
  approved: Json;
}

/** The documents whose last decision is an approval of a record, and which are not held again. */
export async function* readApproved(sql: Sql, job: number): AsyncIterable<Approved> {
  for await (const page of pagesOf((after) => sql.query<Approved>(APPROVED, [job, after]))) yield* page;
}

const APPROVED = `
  SELECT position, id, text, input, approved, coalesce(name, id) AS name, attachments IS NOT NULL AS "hasScans",
    CASE WHEN parts IS NOT NULL OR attachments IS NOT NULL THEN documents.original END AS original
  FROM (SELECT DISTINCT ON (position) * FROM tercet.reviews WHERE job = $1 AND position > $2 ORDER BY position, key DESC) AS last
  JOIN tercet.documents USING (job, position)
  WHERE verdict = 'approve' AND status <> 'waiting' AND stage NOT LIKE '${boundariesStageOf('%')}' ORDER BY position LIMIT 100`;
