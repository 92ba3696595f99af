import type { Json } from '../shared/json/json.ts';
import { groupBy } from '../shared/lists.ts';
import type { Pipeline } from '../shared/pipeline/pipeline.ts';
import { lastStageOf, stagesOf } from '../shared/pipeline/stages.ts';
import type { StoreStep } from '../shared/pipeline/steps.ts';
import type { Sql } from './database.ts';

interface Storing {
  id: string;
  job: number;
  position: number;
}

/**
 * The value that format version 1 stored last for each of these documents, unless its job has been pruned. The details
 * of a store stage that ran since have the key `stored`.
 */
export async function readVersion1Values(
  sql: Sql,
  pipeline: string,
  step: StoreStep,
  ids: string[],
): Promise<Map<string, Json>> {
  const storings = await sql.query<Storing>(
    `SELECT DISTINCT ON (document.id) document.id, job, position
     FROM tercet.documents AS document JOIN tercet.stage_results AS result USING (job, position)
       JOIN tercet.jobs ON jobs.key = job
     WHERE document.id = ANY ($1) AND jobs.name = $2 AND stage = $3 AND result.status = 'completed'
       AND result.details -> 'stored' IS NULL
     ORDER BY document.id, result.finished_at DESC, job DESC`,
    [ids, pipeline, step.name],
  );
  const values = new Map<string, Json>();
  for (const [job, ofJob] of groupBy(storings, (storing) => storing.job)) {
    const [row] = await sql.query<{ pipeline: Pipeline }>('SELECT pipeline FROM tercet.jobs WHERE key = $1', [job]);
    const then = row?.pipeline.steps.find(({ name }) => name === step.name);
    // What went to another table says nothing about this one.
    if (!row || then?.type !== 'store' || then.table !== step.table || then.databaseUrlEnv !== step.databaseUrlEnv)
      continue;
    const results = await sql.query<{ position: number; value: Json }>(
      `SELECT position, value FROM tercet.stage_results
       WHERE job = $1 AND position = ANY ($2) AND stage = $3 AND status = 'completed'`,
      [job, ofJob.map(({ position }) => position), lastStageOf(stagesOf(row.pipeline), then.from)],
    );
    const byPosition = new Map(results.map(({ position, value }) => [position, value]));
    for (const { id, position } of ofJob)
      if (byPosition.has(position)) values.set(id, byPosition.get(position) ?? null);
  }
  return values;
}
