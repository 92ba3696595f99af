import type { Part } from '../shared/documents.ts';
import type { JobDefinition } from '../shared/jobs/job.ts';
import type { HoldReason, StageSuccess } from '../shared/jobs/results.ts';
import type { Json } from '../shared/json/json.ts';
import { stringifyJson } from '../shared/json/text.ts';
import type { Audit } from '../shared/learning/audit.ts';
import { groupBy } from '../shared/lists.ts';
import type { Matches } from '../shared/matching/types.ts';
import type { PastDecision } from '../shared/review/decisions.ts';
import { reasonsIn } from '../shared/review/reasons.ts';
import type { Ended } from '../shared/review/reopening.ts';
import type { OtherRecord, Reading, ReviewDecision } from '../shared/review/types.ts';
import type { StageResult } from '../shared/steps/document.ts';
import type { Sql } from './database.ts';
import { OF_JOB, TAKEN_VERSION } from './versions.ts';

export interface HeldDocument {
  id: string;
  step: string;
  version: number;
  reasons: HoldReason[];
  duplicate: string | null;
  other: OtherRecord | null;
  /** Only where a `match` step holds it. */
  matches: Matches | null;
  audit: Audit | null;
  text: string;
  parts: Part[] | null;
  warnings: string[] | null;
  /** By stage. */
  results: Record<string, StageResult>;
}

const IS_HELD = `job = $1 AND status = 'waiting' AND (SELECT finished_at IS NULL FROM tercet.jobs WHERE key = $1)`;

const RESULTS = `(
  SELECT coalesce(json_object_agg(stage, json_build_object('status', status, 'value', value, 'details', details, 'warnings', warnings) ORDER BY finished_at), '{}')
  FROM tercet.stage_results WHERE job = $1 AND position = $2) AS results`;

const WITH_RESULTS = `
  SELECT id, hold ->> 'step' AS step, version, hold -> 'reasons' AS reasons, hold ->> 'duplicate' AS duplicate,
    hold -> 'other' AS other, hold -> 'matches' AS matches, hold -> 'audit' AS audit, text, parts, warnings, ${RESULTS}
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

/** Undefined once its text has been erased. */
export async function readEnded(sql: Sql, job: number, position: number): Promise<Ended | undefined> {
  const [ended] = await sql.query<Ended>(
    `SELECT ${RESULTS}, error ->> 'step' AS "failedAt", (SELECT coalesce(json_agg(json_build_object('step', step, 'verdict', verdict) ORDER BY key), '[]')
       FROM tercet.reviews WHERE job = $1 AND position = $2) AS decisions
     FROM tercet.documents WHERE job = $1 AND position = $2 AND retention IS DISTINCT FROM 'erased' AND NOT is_forgotten`,
    [job, position],
  );
  return ended;
}

export async function readReading(sql: Sql, job: string, position: number): Promise<Reading | undefined> {
  const text = `SELECT text, parts FROM tercet.documents
    WHERE job = (SELECT key FROM tercet.jobs WHERE id = $1) AND position = $2 AND retention IS DISTINCT FROM 'erased'`;
  return (await sql.query<Reading>(text, [job, position]))[0];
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
     WHERE document.job = $1 AND document.position = $2 AND error ->> 'kind' = 'superseded' AND version.created_at <= coalesce(taken_at, old.registered_at)`,
    [job, position],
  );
  return moved;
}

export async function positionOf(sql: Sql, job: number, id: string): Promise<number | undefined> {
  const text = 'SELECT position FROM tercet.documents WHERE job = $1 AND id = $2 AND replaced = 0';
  return (await sql.query<{ position: number }>(text, [job, id]))[0]?.position;
}

export interface Review extends Pick<ReviewDecision, 'verdict' | 'note' | 'by'> {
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
  /** Stands for the request that has brought it. */
  request?: string;
  /** Of a model step's value: which fields and models it came from. */
  basis?: string;
  /** Makes it a label, which is right until it is marked as wrong. */
  audit?: Audit | null;
}

export async function hasTakenRequest(sql: Sql, job: number, position: number, request: string): Promise<boolean> {
  const text = 'SELECT FROM tercet.reviews WHERE job = $1 AND position = $2 AND request = $3';
  return (await sql.query(text, [job, position, request])).length > 0;
}

/** Gives its key, unless the document has been forgotten. */
export async function insertReview(sql: Sql, job: JobDefinition, review: Review): Promise<number | undefined> {
  const { position, id, step, stage, verdict, note, original, approved, duplicate, isCarried, by, request, audit } =
    review;
  const values = [original.value, original.details, approved].map((one) =>
    one === undefined ? null : stringifyJson(one),
  );
  const [inserted] = await sql.query<{ key: number }>(
    `INSERT INTO tercet.reviews (job, job_id, pipeline, position, document, step, stage, verdict, note, hold, is_carried,
       original, details, approved, reviewer, request, scorer, score, weight, is_drawn, is_spot_check, is_right, basis, version)
     SELECT key, jobs.id, jobs.name, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12, $13, $14, $15, $16, $17, $18, $19, $20, $21, ${TAKEN_VERSION}
     FROM ${OF_JOB} WHERE position = $2 AND NOT is_forgotten RETURNING key`,
    [
      job.key,
      position,
      id,
      step,
      stage,
      verdict,
      note,
      JSON.stringify({ duplicate }),
      isCarried,
      ...values,
      by,
      request,
      ...[audit?.scorer, audit?.score, audit?.weight, audit?.isDrawn, audit?.isSpotCheck, audit && true, review.basis],
    ],
  );
  return inserted?.key;
}

/** The decisions at one step on the versions that a job has of some documents, by id, newest first. */
export async function readDecisionsOn(
  sql: Sql,
  { key }: JobDefinition,
  step: string,
  documents: { position: number }[],
): Promise<Map<string, (PastDecision & { isOwn: boolean })[]>> {
  const rows = await sql.query<PastDecision & { isOwn: boolean; document: string }>(
    `SELECT review.document, verdict, note, review.original, approved, review.hold ->> 'duplicate' AS duplicate, "isOwn"
     FROM ${OF_JOB} JOIN tercet.reviews AS review ON review.pipeline = jobs.name AND review.document = document.id,
       LATERAL (SELECT (review.job, review.position) IS NOT DISTINCT FROM (document.job, document.position) AS "isOwn") AS facts
     WHERE document.position = ANY ($3) AND step = $2 AND ("isOwn" OR NOT is_carried) AND review.version = ${TAKEN_VERSION}
     ORDER BY review.key DESC`,
    [key, step, documents.map(({ position }) => position)],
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
