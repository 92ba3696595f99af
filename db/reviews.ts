import type { Part } from '../shared/documents.ts';
import type { StageSuccess } from '../shared/jobs/results.ts';
import type { Json, JsonObject } from '../shared/json/json.ts';
import { stringifyJson } from '../shared/json/text.ts';
import type { QueueEntry, ReviewDecision } from '../shared/review/types.ts';
import type { StageResult } from '../shared/steps/document.ts';
import type { Sql } from './database.ts';
import { pagesOf } from './pages.ts';

export interface QueuePlace {
  sureness: number;
  position: number;
}

export interface HeldDocument {
  id: string;
  step: string;
  version: number;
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

export async function readHeld(sql: Sql, job: number, position: number): Promise<HeldDocument | undefined> {
  const [held] = await sql.query<HeldDocument>(
    `SELECT id, hold ->> 'step' AS step, version, text, parts, warnings, (
       SELECT json_object_agg(stage, json_build_object('status', status, 'value', value, 'details', details, 'warnings', warnings) ORDER BY finished_at)
       FROM tercet.stage_results WHERE job = $1 AND position = $2) AS results
     FROM tercet.documents WHERE ${IS_HELD} AND position = $2::bigint`,
    [job, position],
  );
  return held;
}

export async function positionOf(sql: Sql, job: number, id: string): Promise<number | undefined> {
  const text = 'SELECT position FROM tercet.documents WHERE job = $1 AND id = $2';
  return (await sql.query<{ position: number }>(text, [job, id]))[0]?.position;
}

export interface Review extends Pick<ReviewDecision, 'verdict' | 'note'> {
  position: number;
  step: string;
  /** The stage whose result was judged, and that result as it was. */
  stage: string;
  original: StageSuccess;
  approved?: Json;
}

export async function insertReview(sql: Sql, job: number, review: Review): Promise<void> {
  const { position, step, stage, verdict, note, original, approved } = review;
  const values = [original.value, original.details, approved].map((one) =>
    one === undefined ? null : stringifyJson(one),
  );
  await sql.query(
    `INSERT INTO tercet.reviews (job, position, step, stage, verdict, note, original, details, approved)
     VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9)`,
    [job, position, step, stage, verdict, note ?? null, ...values],
  );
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
  position: number;
  id: string;
  text: string;
  input: JsonObject | null;
  approved: Json;
}

/** The documents whose last decision is an approval, and which are not held again. */
export async function* readApproved(sql: Sql, job: number): AsyncIterable<Approved> {
  for await (const page of pagesOf((after) => sql.query<Approved>(APPROVED, [job, after]))) yield* page;
}

const APPROVED = `
  SELECT position, id, text, input, approved
  FROM (SELECT DISTINCT ON (position) * FROM tercet.reviews WHERE job = $1 AND position > $2 ORDER BY position, key DESC) AS last
  JOIN tercet.documents USING (job, position)
  WHERE verdict = 'approve' AND status <> 'waiting' ORDER BY position LIMIT 100`;
