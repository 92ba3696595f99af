import type { StageOutcome } from '../jobs/results.ts';
import { stringifyJson } from '../json/text.ts';
import type { Stage } from '../pipeline/stages.ts';
import type { Sql } from './database.ts';

export interface Settled {
  position: number;
  outcome: StageOutcome;
}

/** Saves what a stage made of some documents, closes those that failed or are through, and counts them, all at once. */
export async function saveOutcomes(
  sql: Sql,
  target: { job: number; stage: Stage; isLast: boolean },
  settled: Settled[],
): Promise<void> {
  const { job, stage, isLast } = target;
  const rows = settled.map(({ position, outcome }) =>
    'error' in outcome
      ? { position, status: 'failed', error: { step: stage.step.name, ...outcome.error } }
      : { position, status: 'completed', ...outcome },
  );
  const closing = rows.filter(({ status }) => isLast || status === 'failed').map(({ position }) => position);
  await sql.query(SAVE, [job, stage.name, stringifyJson(rows), closing]);
}

const SAVE = `
  WITH settled AS (
    SELECT * FROM json_to_recordset($3)
      AS settled (position integer, status text, value json, details json, warnings json, error json)
  ), saved AS (
    INSERT INTO tercet.stage_results (job, position, stage, status, value, details, warnings)
    SELECT $1, position, $2, status, value, details, warnings FROM settled
    ON CONFLICT DO NOTHING RETURNING position
  ), closed AS (
    UPDATE tercet.documents AS document SET status = settled.status, error = settled.error
    FROM settled JOIN saved USING (position)
    WHERE job = $1 AND document.position = ANY ($4) AND document.position = settled.position
    RETURNING document.status
  )
  UPDATE tercet.jobs
  SET done = done + (SELECT count(*) FROM closed WHERE status = 'completed'),
      failed = least(total - done, failed + (SELECT count(*) FROM closed WHERE status = 'failed'))
  WHERE key = $1 AND EXISTS (SELECT FROM closed)`;
