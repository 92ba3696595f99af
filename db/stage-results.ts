import type { StageOutcome } from '../shared/jobs/results.ts';
import { stringifyJson } from '../shared/json/text.ts';
import type { Stage } from '../shared/pipeline/stages.ts';
import type { Feedback } from '../shared/steps/document.ts';
import type { Sql } from './database.ts';
import { forgottenAmong } from './job-documents.ts';

export interface Settled {
  position: number;
  outcome: StageOutcome;
}

interface Target {
  job: number;
  stage: Stage;
  isLast: boolean;
}

/** The status that an error gives its document, by the step's `onError`. */
const AFTER_ERROR = { fail: 'failed', 'skip-remaining': 'skipped', continue: undefined };

/**
 * Saves what a stage made of some documents, closes those that have come to their end, and counts them, all at once.
 * @returns for each that it has closed, the seconds since its job took it.
 */
export async function saveOutcomes(sql: Sql, target: Target, settled: Settled[]): Promise<number[]> {
  const rows = settled.map((one) => rowOf(target, one));
  const closing = rows.flatMap(({ position, closes }) => (closes ? position : []));
  const values = [target.job, target.stage.name, stringifyJson(rows), closing];
  return (await sql.query<{ seconds: number[] }>(SAVE, values))[0]?.seconds ?? [];
}

function rowOf(
  { stage: { step }, isLast }: Target,
  { position, outcome }: Settled,
): { position: number; closes?: string; [column: string]: unknown } {
  const through = isLast ? 'completed' : undefined;
  if ('skipped' in outcome) return { position, status: 'skipped', closes: through };
  if (!('error' in outcome)) return { position, status: 'completed', closes: through, ...outcome };
  const failed = { position, status: 'failed', details: outcome.details };
  const closes = AFTER_ERROR[step.onError];
  if (closes) return { ...failed, closes, error: { step: step.name, ...outcome.error } };
  return { ...failed, closes: through, warnings: [`Step "${step.name}" failed. ${outcome.error.message}`] };
}

// A document that one parallel branch holds may fail in another.
const SAVE = `
  WITH settled AS (
    SELECT * FROM json_to_recordset($3)
      AS settled (position integer, status text, value json, details json, warnings json, closes text, error json)
  ), saved AS (
    INSERT INTO tercet.stage_results (job, position, stage, status, value, details, warnings)
    SELECT $1, position, $2, status, value, coalesce(details, '{}'), warnings FROM settled
    WHERE position <> ALL (${forgottenAmong('ARRAY(SELECT position FROM settled)')})
    ON CONFLICT DO NOTHING RETURNING position
  ), closed AS (
    UPDATE tercet.documents AS document SET status = closes, error = settled.error
    FROM settled JOIN saved USING (position)
    WHERE job = $1 AND document.position = ANY ($4) AND document.position = settled.position
      AND document.status IN ('pending', 'waiting')
    RETURNING document.status, document.hold, document.taken_at
  )
  UPDATE tercet.jobs
  SET done = done + (SELECT count(*) FROM closed WHERE status <> 'failed'),
      failed = least(total - done, failed + (SELECT count(*) FROM closed WHERE status = 'failed')),
      waiting = greatest(0, waiting - (SELECT count(hold) FROM closed))
  WHERE key = $1 AND EXISTS (SELECT FROM closed)
  RETURNING ARRAY(SELECT date_part('epoch', now() - coalesce(taken_at, registered_at)) FROM closed) AS seconds`;

/** Takes back a document's results of some stages, and keeps the reason for them to read. */
export async function sendBack(sql: Sql, job: number, position: number, feedback: Feedback): Promise<void> {
  await sql.query(
    `WITH undone AS (DELETE FROM tercet.stage_results WHERE job = $1 AND position = $2 AND stage = ANY ($3) RETURNING stage)
     UPDATE tercet.documents SET feedback = feedback || $4::json WHERE job = $1 AND position = $2 AND EXISTS (SELECT FROM undone)`,
    [job, position, feedback.stages, stringifyJson(feedback)],
  );
}
