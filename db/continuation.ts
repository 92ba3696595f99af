import { type FinalState, failedStatusesIn } from '../shared/jobs/job.ts';
import type { Sql } from './database.ts';

/** What a continuation takes from an ended job. */
export interface Source {
  job: number;
  state: FinalState;
  onlyFailed: boolean;
  /** Those whose results are taken over. */
  stages: string[];
}

const TAKEN = 'document.job = $1 AND ($2::text[] IS NULL OR document.status = ANY ($2))';
const KEPT = `result.job = $1 AND result.position = document.position AND result.stage = ANY ($3)
  AND (result.status = 'completed' OR document.status = 'completed')`;

function parametersOf({ job, state, onlyFailed, stages }: Source): unknown[] {
  return [job, onlyFailed ? failedStatusesIn(state) : null, stages];
}

/** Those of the source's stages that some taken document has finished. */
export async function finishedStages(sql: Sql, source: Source): Promise<string[]> {
  const rows = await sql.query<{ stage: string }>(
    `SELECT DISTINCT stage FROM tercet.documents AS document JOIN tercet.stage_results AS result ON ${KEPT} WHERE ${TAKEN}`,
    parametersOf(source),
  );
  return rows.map(({ stage }) => stage);
}

/**
 * Copies the documents and their kept results, and the approvals that have gone into those. One that was empty or could
 * not be read stays as it was.
 */
export async function copyDocuments(
  sql: Sql,
  source: Source,
  target: { job: number; lastStage: string },
): Promise<void> {
  await sql.query(
    `WITH taken AS (
       SELECT position, status, row_number() OVER (ORDER BY position) - 1 AS place FROM tercet.documents AS document WHERE ${TAKEN}
     ), results AS (
       INSERT INTO tercet.stage_results (job, position, stage, status, value, details, warnings)
       SELECT $4, place, stage, result.status, value, details, warnings FROM taken AS document JOIN tercet.stage_results AS result ON ${KEPT}
     ), approvals AS (
       INSERT INTO tercet.reviews (job, position, step, stage, verdict, note, original, details, approved, decided_at)
       SELECT $4, place, step, stage, verdict, note, original, details, approved, decided_at
       FROM taken JOIN tercet.reviews USING (position) WHERE job = $1 AND stage = ANY ($3) AND verdict = 'approve' ORDER BY key
     )
     INSERT INTO tercet.documents (job, position, id, text, input, parts, attachments, warnings, status, error)
     SELECT $4, place, id, text, input, parts, attachments, warnings,
       CASE WHEN document.status IN ('skipped', 'failed') AND error ->> 'step' IS NULL THEN document.status
       ELSE coalesce((SELECT 'completed' FROM tercet.stage_results AS result WHERE ${KEPT} AND stage = $5), 'pending') END,
       CASE WHEN error ->> 'step' IS NULL THEN error END
     FROM taken JOIN tercet.documents AS document USING (position) WHERE job = $1`,
    [...parametersOf(source), target.job, target.lastStage],
  );
}
