import type { JobDefinition, JobRecord } from '../shared/jobs/job.ts';
import { asksForReview, lastStageOf, stagesOf } from '../shared/pipeline/stages.ts';
import type { Sql } from './database.ts';
import { OF_STEP, readStepOutcomes, type StepOutcome } from './step-outcomes.ts';
import { readWeeks, type Week } from './weeks.ts';

export interface JobReport extends JobRecord {
  steps: StepReport[];
  /** Of all the pipeline's jobs, if it can hold documents for review. */
  weeks: Week[];
}

interface StepReport extends StepOutcome, Agreement {
  models: ModelReport[];
  /** A `*` stands for any place in a list. */
  disputed: { path: string; documents: number }[];
  /** Written, by table. */
  rows: Record<string, number>;
  /** What the step's function recorded: how often, and the sum of the amounts. */
  events: { name: string; count: number; total: number }[];
}

interface Agreement {
  /** Means over the documents. */
  confidence: number | null;
  similarity: number | null;
}

interface ModelReport {
  model: string;
  /** Those that this job made. Each either worked or failed. */
  calls: number;
  worked: number;
  failed: number;
  parseErrors: number;
  validationErrors: number;
  /** Calls after a revision's first, and those sent again after a rate limit. */
  retries: number;
  cacheHits: number;
  batched: number;
  inputTokens: number;
  /** The part of `inputTokens` that the provider's prompt cache served. */
  cachedInputTokens: number;
  outputTokens: number;
  /** In USD. Null when the price is unknown. */
  cost: number | null;
  /** Of a live call. */
  meanSeconds: number | null;
  /** Failed calls, by kind. */
  errors: Record<string, number>;
}

const MOST_DISPUTED = 10;

const MODELS = `
  SELECT model, count(*) FILTER (WHERE NOT cached) AS calls,
    count(*) FILTER (WHERE NOT cached AND outcome = 'valid') AS worked, count(fault) FILTER (WHERE NOT cached) AS failed,
    count(*) FILTER (WHERE fault ->> 'kind' = 'parse') AS "parseErrors",
    count(*) FILTER (WHERE fault ->> 'kind' = 'validation') AS "validationErrors",
    count(*) FILTER (WHERE attempt > 0 AND NOT cached) + sum(waits) AS retries,
    count(*) FILTER (WHERE cached) AS "cacheHits", count(batch) AS batched,
    coalesce(sum(input_tokens), 0) AS "inputTokens", coalesce(sum(cached_input_tokens), 0) AS "cachedInputTokens",
    coalesce(sum(output_tokens), 0) AS "outputTokens", CASE WHEN count(cost) = count(*) THEN sum(cost) END AS cost,
    round(avg(milliseconds) / 1000, 3) AS "meanSeconds", (
      SELECT coalesce(json_object_agg(kind, calls), '{}') FROM (
        SELECT fault ->> 'kind' AS kind, count(*) AS calls FROM tercet.calls
        WHERE ${OF_STEP} AND model = call.model AND fault IS NOT NULL AND NOT cached GROUP BY 1 ORDER BY 2 DESC, 1) AS kinds) AS errors
  FROM tercet.calls AS call WHERE ${OF_STEP} GROUP BY model ORDER BY model`;

const AGREEMENT = `
  SELECT round(avg((details ->> 'confidence')::numeric) FILTER (WHERE stage = $3), 4) AS confidence,
    round(avg((details ->> 'similarity')::numeric), 4) AS similarity
  FROM tercet.stage_results WHERE ${OF_STEP} AND details -> 'isInherited' IS NULL`;

const EVENTS = `
  SELECT event.key AS name, sum((event.value ->> 'count')::bigint) AS count, sum((event.value ->> 'total')::numeric) AS total
  FROM tercet.stage_results, json_each(details -> 'events') AS event
  WHERE job = $1 AND stage = $2 GROUP BY 1 ORDER BY 1`;

const DISPUTED = `
  SELECT regexp_replace(dispute ->> 'path', '/\\d+(?=/|$)', '/*', 'g') AS path, count(DISTINCT position) AS documents
  FROM tercet.stage_results, json_array_elements(details -> 'disputes') AS dispute
  WHERE job = $1 AND stage = $2 GROUP BY 1 ORDER BY 2 DESC, 1 LIMIT ${MOST_DISPUTED}`;

const ROWS = `
  SELECT written.key AS name, sum(written.value::bigint) AS count
  FROM tercet.stage_results, json_each_text(details -> 'rows') AS written
  WHERE job = $1 AND stage = $2 GROUP BY 1 ORDER BY 1`;

export async function readReport(sql: Sql, job: JobDefinition, record: JobRecord): Promise<JobReport> {
  const { key, pipeline } = job;
  const stages = stagesOf(pipeline);
  const steps: StepReport[] = [];
  for (const outcome of await readStepOutcomes(sql, job)) {
    const [{ name }, last] = [outcome, lastStageOf(stages, outcome.name)];
    const [[agreement], models, disputed, rows, events] = await Promise.all([
      sql.query<Agreement>(AGREEMENT, [key, name, last]),
      sql.query<ModelReport>(MODELS, [key, name]),
      sql.query<StepReport['disputed'][number]>(DISPUTED, [key, last]),
      sql.query<{ name: string; count: number }>(ROWS, [key, last]),
      sql.query<StepReport['events'][number]>(EVENTS, [key, last]),
    ]);
    const written = Object.fromEntries(rows.map((table) => [table.name, table.count]));
    steps.push({ ...outcome, ...(agreement as Agreement), models, disputed, rows: written, events });
  }
  return { ...record, steps, weeks: stages.some(asksForReview) ? await readWeeks(sql, pipeline.name) : [] };
}
