import type { JobDefinition } from '../shared/jobs/job.ts';
import type { Json } from '../shared/json/json.ts';
import type { Example } from '../shared/learning/examples/example.ts';
import { COMPARED_CHARACTERS } from '../shared/learning/examples/similar.ts';
import type { Sql } from './database.ts';
import { forgottenAmong } from './job-documents.ts';
import { TAKEN_AT } from './versions.ts';

/** Of a pipeline's corrections, so many of the newest are looked at. */
const POOL = 2000;
const LONGEST_TEXT = 200_000;

const CORRECTIONS = `SELECT key FROM tercet.reviews WHERE pipeline = $1 AND approved::text <> original::text AND NOT is_carried
  ORDER BY key DESC LIMIT ${POOL}`;

// The value of a condition is a copy of a step's, and its correction goes into both.
const GATHER = `
  INSERT INTO tercet.examples
  SELECT review.key, $2, $1, review.document, left(text, ${LONGEST_TEXT}), ${TAKEN_AT}
  FROM tercet.reviews AS review JOIN tercet.jobs ON jobs.key = review.job
  JOIN tercet.documents AS document ON (document.job, document.position) = (review.job, review.position)
  WHERE review.key = ANY (ARRAY(SELECT key FROM (${CORRECTIONS}) AS newest WHERE NOT EXISTS (
      SELECT FROM tercet.examples WHERE examples.review = newest.key AND step = $2)))
    AND text <> '' AND NOT is_forgotten AND retention IS NULL AND (review.stage = $3 OR approved::text = (
      SELECT value::text FROM tercet.stage_results WHERE (job, position, stage) = (review.job, review.position, $3)))
  FOR KEY SHARE OF review ON CONFLICT DO NOTHING`;

const IN_POOL = `
  SELECT max(review) AS key FROM tercet.examples WHERE step = $2 AND review = ANY (ARRAY(${CORRECTIONS}))
  GROUP BY document HAVING NOT EXISTS (
    SELECT FROM tercet.reviews WHERE pipeline = $1 AND document = examples.document AND key > max(review) AND verdict = 'reject')
  ORDER BY 1 DESC`;

/** Makes examples of a step's new corrections, and gives the key of each corrected document's last, the newest first. */
export async function gatherExamples(sql: Sql, pipeline: string, step: string, lastStage: string): Promise<number[]> {
  await sql.query(GATHER, [pipeline, step, lastStage]);
  return (await sql.query<{ key: number }>(IN_POOL, [pipeline, step])).map(({ key }) => key);
}

const EXAMPLES = 'tercet.examples JOIN tercet.reviews ON key = review WHERE examples.step = $1 AND review = ANY ($2)';

/** As much as choosing among them takes. */
export function readBeginnings(
  sql: Sql,
  step: string,
  keys: number[],
): Promise<{ key: number; document: string; text: string; approved: Json }[]> {
  return sql.query(
    `SELECT key, examples.document, left(text, ${COMPARED_CHARACTERS}) AS text, approved FROM ${EXAMPLES}`,
    [step, keys],
  );
}

/** By their keys. One that has been forgotten or has expired is missing. */
export async function readExamples(sql: Sql, step: string, keys: number[]): Promise<Map<number, Example>> {
  const rows = await sql.query<Example & { key: number }>(`SELECT key, text, original, approved FROM ${EXAMPLES}`, [
    step,
    keys,
  ]);
  return new Map(rows.map(({ key, ...example }) => [key, example]));
}

/** Which examples a document is shown. */
export interface Pin {
  position: number;
  document: string;
  /** Of all for which they were chosen. */
  digest: string;
  reviews: number[];
}

const GIVEN = 'json_to_recordset($4) AS given (position integer, document text, digest text, reviews bigint[])';

/**
 * The examples of those documents that have a pin, by position.
 * @param since the key of the oldest job whose pins count.
 */
export async function readPins(
  sql: Sql,
  pipeline: string,
  step: string,
  wanted: Omit<Pin, 'reviews'>[],
  since: number,
): Promise<Map<number, number[]>> {
  const kept = await sql.query<Pin>(
    `SELECT position, to_json(pins.reviews) AS reviews FROM ${GIVEN} JOIN tercet.pins USING (document, digest)
     WHERE job >= $1 AND pipeline = $2 AND step = $3`,
    [since, pipeline, step, JSON.stringify(wanted)],
  );
  return new Map(kept.map(({ position, reviews }) => [position, reviews]));
}

/** Leaves those that count as they are. */
export async function savePins(sql: Sql, job: JobDefinition, step: string, pins: Pin[], since: number): Promise<void> {
  await sql.query(
    `INSERT INTO tercet.pins SELECT $2, document, $3, digest, $1, reviews FROM ${GIVEN}
     WHERE position <> ALL (${forgottenAmong('$6')}) ORDER BY document
     ON CONFLICT (pipeline, document, step, digest) DO UPDATE SET job = $1, reviews = excluded.reviews WHERE pins.job < $5`,
    [job.key, job.pipeline.name, step, JSON.stringify(pins), since, pins.map(({ position }) => position)],
  );
}
