import type { JobDefinition } from '../shared/jobs/job.ts';
import { lastStageOf, stagesOf } from '../shared/pipeline/stages.ts';
import type { Step } from '../shared/pipeline/steps.ts';
import type { Sql } from './database.ts';

export interface StepOutcome {
  name: string;
  type: Step['type'];
  /** Documents. */
  completed: number;
  skipped: number;
  failed: number;
  waiting: number;
  /** From its first call, batch or result to its last result. Steps overlap, since shards do. */
  seconds: number | null;
}

/** A step's stages include its counting, its levels and its example. No step's name holds "/" or "#". */
export const OF_STEP = `job = $1 AND split_part(split_part(stage, '/', 1), '#', 1) = $2`;

const OUTCOME = `
  SELECT count(*) FILTER (WHERE worst = 'completed' AND is_through) AS completed,
    count(*) FILTER (WHERE worst = 'skipped') AS skipped, count(*) FILTER (WHERE worst = 'failed') AS failed,
    (SELECT count(*) FROM tercet.documents JOIN tercet.jobs ON key = job
      WHERE job = $1 AND status = 'waiting' AND hold ->> 'step' = $2 AND finished_at IS NULL) AS waiting,
    round(extract(epoch FROM max(last) - least(min(first), (SELECT min(created_at) FROM tercet.batches WHERE ${OF_STEP}), (
      SELECT min(answered_at - coalesce(milliseconds, 0) * interval '1 millisecond')
      FROM tercet.calls WHERE ${OF_STEP} AND NOT cached))), 3) AS seconds
  FROM (
    SELECT CASE WHEN bool_or(status = 'failed') THEN 'failed' ELSE max(status) END AS worst,
      bool_or(stage = $3) AS is_through, min(finished_at) AS first, max(finished_at) AS last
    FROM tercet.stage_results WHERE ${OF_STEP} AND details -> 'isInherited' IS NULL GROUP BY position) AS documents`;

export function readStepOutcomes(sql: Sql, { key, pipeline }: JobDefinition): Promise<StepOutcome[]> {
  const stages = stagesOf(pipeline);
  const inOrder = new Set(stages.map(({ step }) => step));
  return Promise.all(
    [...inOrder].map(async ({ name, type }) => {
      const [counts] = await sql.query<Omit<StepOutcome, 'name' | 'type'>>(OUTCOME, [
        key,
        name,
        lastStageOf(stages, name),
      ]);
      return Object.assign({ name, type }, counts);
    }),
  );
}
