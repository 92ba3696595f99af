import { type FinalState, failedStatusesIn } from '../shared/jobs/job.ts';
import type { Sql } from './database.ts';
import { supersededBy } from './superseded.ts';
import { LATEST_JOB, STATUS } from './versions.ts';

/** What a continuation takes from an ended job. */
export interface Source {
  job: number;
  state: FinalState;
  onlyFailed: boolean;
  /** Those whose results are taken over. */
  stages: string[];
  /** The split is among them. Otherwise the parts stay behind, and their bundles are split again. */
  keepsParts: boolean;
  /** Takes only the document at this position. */
  position?: number;
}

/** A bundle comes along with any of its parts. */
const takenOf = ({
  keepsParts,
  position,
}: Source): string => `document.job = $1 AND (${keepsParts} OR document.bundle IS NULL)
  ${position === undefined ? '' : `AND document.position = ANY (${withBundle(position)})`}
  AND document.replaced = 0 AND document.retention IS DISTINCT FROM 'erased'
  AND ($2::text[] IS NULL OR document.status = ANY ($2) OR EXISTS (
    SELECT FROM tercet.documents AS part WHERE part.bundle = document.id AND part.job = $1 AND part.status = ANY ($2)))`;
const withBundle = (position: number): string => `${position} || ARRAY(
  SELECT bundle.position FROM tercet.documents AS part JOIN tercet.documents AS bundle ON bundle.job = $1 AND bundle.id = part.bundle
  WHERE part.job = $1 AND part.position = ${position})`;
const KEPT = `result.job = $1 AND result.position = document.position AND result.stage = ANY ($3)
  AND (result.status = 'completed' OR document.status = 'completed' OR result.details -> 'isInherited' IS NOT NULL)`;

function parametersOf({ job, state, onlyFailed, stages }: Source): unknown[] {
  return [job, onlyFailed ? failedStatusesIn(state) : null, stages];
}

/** Those of the source's stages that some taken document has finished. */
export async function finishedStages(sql: Sql, source: Source): Promise<string[]> {
  const rows = await sql.query<{ stage: string }>(
    `SELECT DISTINCT stage FROM tercet.documents AS document JOIN tercet.stage_results AS result ON ${KEPT} WHERE ${takenOf(source)}`,
    parametersOf(source),
  );
  return rows.map(({ stage }) => stage);
}

/**
 * Copies the documents and their kept results, and the approvals that have gone into those. One that was empty or could
 * not be read stays as it was. One that newer work has overtaken is skipped.
 * @param target.redoes whether a document is taken on also if a later job has finished the same content.
 */
export async function copyDocuments(
  sql: Sql,
  source: Source,
  target: { job: number; lastStage: string; pipeline: string; redoes: boolean },
): Promise<void> {
  await sql.query(
    `WITH taken AS (
       SELECT position, status, row_number() OVER (ORDER BY position) - 1 AS place FROM tercet.documents AS document WHERE ${takenOf(source)}
     ), results AS (
       INSERT INTO tercet.stage_results (job, position, stage, status, value, details, warnings)
       SELECT $4, place, stage, result.status, value, details, warnings FROM taken AS document JOIN tercet.stage_results AS result ON ${KEPT}
     ), approvals AS (
       INSERT INTO tercet.reviews (job, position, is_carried, ${DECISION})
       SELECT $4, place, true, ${DECISION} FROM taken AS document JOIN tercet.reviews AS review USING (position)
       WHERE job = $1 AND verdict = 'approve' AND EXISTS (
         SELECT FROM tercet.stage_results AS result WHERE ${KEPT} AND result.stage = review.step) ORDER BY key
     )
     INSERT INTO tercet.documents (job, position, id, text, input, parts, attachments, warnings, original, name, is_forgotten, reading, is_unread, bundle, origin, status, error)
     SELECT $4, place, id, text, input, parts, attachments, warnings, original, name, is_forgotten, reading, is_unread, bundle, origin,
       CASE WHEN document.status IN ('skipped', 'failed') AND error ->> 'step' IS NULL THEN document.status
       ELSE coalesce((SELECT 'completed' FROM tercet.stage_results AS result WHERE ${KEPT} AND (stage = $5 OR details -> 'parts' IS NOT NULL) LIMIT 1), 'pending') END,
       CASE WHEN error ->> 'step' IS NULL THEN error END
     FROM taken JOIN tercet.documents AS document USING (position) WHERE job = $1`,
    [...parametersOf(source), target.job, target.lastStage],
  );
  await sql.query(SKIP_OVERTAKEN, [source.job, target.job, target.pipeline, target.redoes, source.stages]);
}

const DECISION =
  'step, stage, verdict, note, original, details, approved, decided_at, pipeline, document, version, job_id, hold, reviewer';

// A decision at a step whose result is taken over would not be heeded.
const SKIP_OVERTAKEN = `
  UPDATE tercet.documents AS copy SET status = 'skipped', error = ${supersededBy('overtaken.job')}
  FROM (
    SELECT version.id, jobs.id AS job FROM tercet.versions AS version ${LATEST_JOB}, tercet.jobs AS parent
    WHERE parent.key = $1 AND version.pipeline = $3 AND is_current AND version.job IS DISTINCT FROM $1 AND (
      version.created_at > coalesce(
        (SELECT taken_at FROM tercet.documents WHERE id = version.id AND job = $1 AND replaced = 0), parent.registered_at)
      OR version.origin ? 'isGone' OR NOT $4 AND ${STATUS} IN ('completed', 'waiting')
      OR EXISTS (SELECT FROM tercet.reviews AS review WHERE review.pipeline = $3 AND review.document = version.id AND review.step = ANY ($5)
        AND NOT is_carried AND decided_at > parent.registered_at AND review.job IS DISTINCT FROM $1))
  ) AS overtaken
  WHERE copy.job = $2 AND copy.id = overtaken.id AND (copy.status = 'pending' OR copy.status = 'failed')`;
