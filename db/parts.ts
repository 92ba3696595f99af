// A part of a bundle is a row of `documents` like any other, with its bundle's id in `bundle`. It is appended to its job,
// whose total grows, and begins with copies of its bundle's results, so that it takes only the steps after the split.
import type { NewDocument } from '../shared/documents.ts';
import type { JobDefinition } from '../shared/jobs/job.ts';
import type { Result } from '../shared/jobs/results.ts';
import type { Json } from '../shared/json/json.ts';
import { stringifyJson } from '../shared/json/text.ts';
import type { KnownPart, Origin } from '../shared/splitting/identity.ts';
import type { Sql } from './database.ts';
import { replaceCopies, supersededBy } from './superseded.ts';
import { LATEST_JOB, OF_JOB, STATUS, TAKEN_AT } from './versions.ts';

export interface NewPart extends Pick<NewDocument, 'id' | 'text' | 'parts' | 'attachments'> {
  status: 'pending' | 'skipped' | 'completed';
  origin: Origin;
  /** Of the split step. */
  value: Json;
}

export interface PresentPart extends KnownPart {
  status: string;
  hasSameInput: boolean;
  /** Its latest job is the one that asks. */
  isOwn: boolean;
  /** A later job has split the bundle. */
  isNewer: boolean;
}

interface Bundle {
  position: number;
  id: string;
}

/** Keeps a bundle as it is until the transaction ends. Undefined if it has ended or was forgotten meanwhile. */
export async function lockBundle(
  sql: Sql,
  job: number,
  position: number,
): Promise<{ original: string | null } | undefined> {
  const text = `SELECT original FROM tercet.documents WHERE job = $1 AND position = $2 AND status = 'pending'
    AND (SELECT finished_at IS NULL FROM tercet.jobs WHERE key = $1) FOR UPDATE`;
  return (await sql.query<{ original: string | null }>(text, [job, position]))[0];
}

/** The parts that any version of a bundle has had. */
export function readPresentParts(sql: Sql, { key, pipeline }: JobDefinition, bundle: Bundle): Promise<PresentPart[]> {
  return sql.query(
    `SELECT version.id, version.origin, ${STATUS} AS status, version.job IS NOT DISTINCT FROM $1 AS "isOwn", version.input::text IS NOT DISTINCT FROM (
         SELECT input::text FROM tercet.documents WHERE job = $1 AND position = $4) AS "hasSameInput",
       greatest(version.created_at, ${TAKEN_AT}) > (SELECT ${TAKEN_AT} FROM ${OF_JOB} WHERE position = $4) AS "isNewer"
     FROM tercet.versions AS version ${LATEST_JOB} WHERE version.pipeline = $2 AND version.bundle = $3 AND is_current`,
    [key, pipeline.name, bundle.id, bundle.position],
  );
}

/** Ids for new parts, after the highest number that the bundle has used. They pass over those of other documents. */
export async function newPartIds(
  sql: Sql,
  { key, pipeline }: JobDefinition,
  bundle: string,
  known: KnownPart[],
  count: number,
): Promise<string[]> {
  const ids: string[] = [];
  let last = known.reduce((most, { id }) => Math.max(most, Number(id.slice(bundle.length + 1))), 0);
  while (ids.length < count) {
    const wanted = Array.from({ length: count - ids.length }, () => `${bundle}#${++last}`);
    const used = await sql.query<{ id: string }>(
      `SELECT id FROM tercet.versions WHERE pipeline = $2 AND id = ANY ($3)
       UNION SELECT id FROM tercet.documents WHERE job = $1 AND id = ANY ($3)`,
      [key, pipeline.name, wanted],
    );
    ids.push(...wanted.filter((id) => !used.some((other) => other.id === id)));
  }
  return ids;
}

/** Gives the position of the first. The lock on the job's row has positions committed in their order. */
export async function appendParts(
  sql: Sql,
  job: number,
  bundle: Bundle,
  stage: string,
  parts: NewPart[],
): Promise<number> {
  await replaceCopies(
    sql,
    job,
    parts.map(({ id }) => id),
  );
  const ended = parts.filter(({ status }) => status !== 'pending').length;
  const [{ first } = { first: 0 }] = await sql.query<{ first: number }>(
    'UPDATE tercet.jobs SET total = total + $2, done = done + $3 WHERE key = $1 RETURNING total - $2 AS first',
    [job, parts.length, ended],
  );
  const rows = parts.map((part, index) => ({ ...part, position: first + index }));
  await sql.query(APPEND, [job, bundle.position, stage, stringifyJson(rows)]);
  return first;
}

// The reports on the fields of the bundle's values stay behind, since their evidence is in the bundle's text.
const APPEND = `
  WITH part AS (
    SELECT * FROM json_to_recordset($4)
      AS part (position integer, id text, text text, parts json, attachments json, status text, origin jsonb, value json)
  ), inherited AS (
    INSERT INTO tercet.stage_results (job, position, stage, status, value, details)
    SELECT $1, part.position, stage, result.status, CASE WHEN NOT starts_with(stage, $3 || '#') THEN result.value END,
      json_strip_nulls(json_build_object('isInherited', true, 'confidence', details -> 'confidence', 'stored', details -> 'stored'))
    FROM part, tercet.stage_results AS result WHERE result.job = $1 AND result.position = $2
    UNION ALL SELECT $1, position, $3, 'completed', value, '{"isInherited":true}' FROM part
  )
  INSERT INTO tercet.documents (job, position, id, text, input, parts, attachments, status, bundle, origin, taken_at)
  SELECT $1, part.position, part.id, part.text, whole.input, part.parts, part.attachments, part.status, whole.id, part.origin, whole.taken_at
  FROM part, tercet.documents AS whole WHERE whole.job = $1 AND whole.position = $2`;

/** A part that has gone keeps its version, decisions and effects, in case it comes back. It waits for review no longer. */
export async function markGone(
  sql: Sql,
  { id: job, pipeline }: JobDefinition,
  bundle: string,
  ids: string[],
): Promise<void> {
  if (ids.length === 0) return;
  const error = {
    step: null,
    kind: 'gone',
    message: `When job ${job} split its bundle, this part was no longer in it.`,
  };
  const nothing = { data: null, confidence: null, fields: {}, disputes: [], steps: {}, warnings: [], rows: {} };
  const lines = ids.map((id): Result => ({ id, status: 'skipped', ...nothing, error, parent: bundle }));
  await sql.query(GONE, [pipeline.name, ids, stringifyJson(lines), stringifyJson(error)]);
}

const GONE = `
  WITH marked AS (
    UPDATE tercet.versions SET job = NULL, position = NULL, pruned_status = 'skipped', pruned_result = line,
      origin = origin || '{"isGone":true}'
    FROM json_array_elements($3) AS line WHERE pipeline = $1 AND id = line ->> 'id' AND id = ANY ($2) AND is_current
  ), ended AS (
    UPDATE tercet.documents SET status = 'skipped', hold = NULL, error = $4
    WHERE id = ANY ($2) AND status = 'waiting' AND job IN (SELECT key FROM tercet.jobs WHERE name = $1 AND finished_at IS NULL)
    RETURNING job
  )
  UPDATE tercet.jobs SET waiting = waiting - count, done = done + count
  FROM (SELECT job, count(*) FROM ended GROUP BY job) AS counted WHERE key = job`;

/** Ends a bundle that a newer job has split in another way. */
export async function skipSuperseded(sql: Sql, job: number, position: number): Promise<void> {
  await sql.query(
    `WITH ended AS (
       UPDATE tercet.documents SET status = 'skipped', error = ${supersededBy('NULL')} WHERE job = $1 AND position = $2
     )
     UPDATE tercet.jobs SET done = done + 1 WHERE key = $1`,
    [job, position],
  );
}

/** The ids of all the parts that these documents have had. */
export async function partsOfBundles(sql: Sql, pipeline: string, ids: string[]): Promise<string[]> {
  const text = `SELECT id FROM tercet.versions WHERE pipeline = $1 AND bundle = ANY ($2) AND is_current ORDER BY id`;
  return (await sql.query<{ id: string }>(text, [pipeline, ids])).map(({ id }) => id);
}

/** The bundles that some of these documents are parts of. */
export async function bundlesOfParts(sql: Sql, pipeline: string, ids: string[]): Promise<string[]> {
  const text = `SELECT DISTINCT bundle FROM tercet.versions WHERE pipeline = $1 AND id = ANY ($2) AND bundle IS NOT NULL ORDER BY 1`;
  return (await sql.query<{ bundle: string }>(text, [pipeline, ids])).map(({ bundle }) => bundle);
}

const BUNDLES_AT_ONCE = 200;

/** A job's positions in the order of its result lines, in which each bundle's parts follow it. */
export async function* positionsWithParts(sql: Sql, job: number): AsyncIterable<number[]> {
  for (let after = -1; ; ) {
    const page = await sql.query<{ position: number; parts: number[] }>(
      `SELECT position, ARRAY(
         SELECT position FROM tercet.documents WHERE bundle = whole.id AND job = $1 AND taken_at IS NOT DISTINCT FROM whole.taken_at
         ORDER BY position) AS parts
       FROM tercet.documents AS whole WHERE job = $1 AND position > $2 AND bundle IS NULL ORDER BY position LIMIT ${BUNDLES_AT_ONCE}`,
      [job, after],
    );
    const last = page.at(-1);
    if (!last) return;
    yield page.flatMap(({ position, parts }) => [position, ...parts]);
    after = last.position;
  }
}
