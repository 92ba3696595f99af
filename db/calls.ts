import type { Attempt, CallRecord } from '../shared/extraction/call-record.ts';
import type { JobDefinition, JobOptions } from '../shared/jobs/job.ts';
import type { Sql } from './database.ts';
import { forgottenAmong } from './job-documents.ts';

export interface CachedReply {
  reply: string;
  isCutOff: boolean;
  answeredAt: Date;
}

/**
 * Writes calls and adds them to the job's bill. Writing one twice changes nothing. A worker that was cut off may have made the
 * same attempt as the one that took over, and then a reply takes the place of a loss.
 */
export async function recordCalls(
  sql: Sql,
  { key, source, options }: JobDefinition,
  calls: CallRecord[],
): Promise<void> {
  const positions = [...new Set(calls.map(({ position }) => position))];
  const byDay = source !== null || options.budgetPer ? SPENT_TODAY : '';
  await sql.query(
    `${RECORD}${byDay} ${BILL}`,
    [key, JSON.stringify(calls), positions],
    byDay ? 'calls by day' : 'calls',
  );
}

/** All that the ledger keeps of a forgotten document's `fault`. */
export const KIND_OF_FAULT = `CASE WHEN fault IS NOT NULL THEN json_build_object('kind', fault ->> 'kind', 'message', '') END`;

const PLACE = 'position, stage, question, revision, attempt';
const FACTS = `model, key, outcome, reply, fault, cached, batch, input_tokens, cached_input_tokens, output_tokens, cost,
  milliseconds, waits, answered_at`;

// Of a call that was in flight when its document was forgotten, only the cost is kept.
const RECORD = `
  WITH known AS MATERIALIZED (SELECT ${forgottenAmong('$3')} AS forgotten), recorded AS (
    INSERT INTO tercet.calls AS written (job, ${PLACE}, ${FACTS})
    SELECT DISTINCT ON (${PLACE}) $1::bigint, ${PLACE}, model, CASE WHEN is_kept THEN key ELSE '' END, outcome,
      CASE WHEN is_kept THEN reply END, CASE WHEN is_kept THEN fault ELSE ${KIND_OF_FAULT} END, cached, batch, "inputTokens",
      "cachedInputTokens", "outputTokens", cost, milliseconds, waits, "answeredAt"
    FROM json_to_recordset($2) AS call (position integer, stage text, question text, revision smallint, attempt smallint,
      model text, key text, outcome text, reply text, fault json, cached boolean, batch text, "inputTokens" integer,
      "cachedInputTokens" integer, "outputTokens" integer, cost numeric, milliseconds integer, waits integer,
      "answeredAt" timestamptz), LATERAL (SELECT position <> ALL (forgotten) AS is_kept FROM known) AS standing
    ORDER BY ${PLACE}, outcome = 'lost'
    ON CONFLICT (job, ${PLACE}) DO UPDATE SET (${FACTS}) = (${FACTS.replace(/\w+/g, 'excluded.$&')})
    WHERE written.outcome = 'lost' AND excluded.outcome <> 'lost' RETURNING cached, cost
  )`;

const SPENT_TODAY = `, spent AS (
  INSERT INTO tercet.spending
  SELECT name, (now() AT TIME ZONE 'UTC')::date, (SELECT coalesce(sum(cost), 0) FROM recorded) FROM tercet.jobs WHERE key = $1
  ON CONFLICT (pipeline, day) DO UPDATE SET cost = spending.cost + excluded.cost)`;

const BILL = `
  UPDATE tercet.jobs AS job SET (calls, cached_calls, unpriced_calls, cost) = (
    SELECT job.calls + count(*) FILTER (WHERE NOT cached), job.cached_calls + count(*) FILTER (WHERE cached),
           job.unpriced_calls + count(*) FILTER (WHERE cost IS NULL), job.cost + coalesce(sum(cost), 0)
    FROM recorded)
  WHERE key = $1`;

/** A job's calls for some documents, in the order they were made. Without a stage, those of all stages. */
export function readAttempts(sql: Sql, job: number, positions: number[], stage?: string): Promise<Attempt[]> {
  return sql.query(
    `SELECT position, stage, question, revision, attempt, model, outcome, reply, fault FROM tercet.calls
     WHERE job = $1 AND position = ANY ($2) AND ($3::text IS NULL OR stage = $3)
     ORDER BY position, stage, question, revision, attempt`,
    [job, positions, stage ?? null],
  );
}

/** For each key, the newest valid reply, or else the newest that was cut off. */
export async function readCache(
  sql: Sql,
  keys: string[],
  { cache, reuses }: Pick<JobOptions, 'cache' | 'reuses'>,
): Promise<(CachedReply | undefined)[]> {
  if (cache === false && reuses === undefined) return keys.map(() => undefined);
  const oldest = cache === false ? 'infinity' : new Date(cache === true ? 0 : Math.max(0, Date.now() - cache));
  const rows = await sql.query<CachedReply & { key: string }>(
    `SELECT wanted.key, reply, outcome <> 'valid' AS "isCutOff", answered_at AS "answeredAt" FROM unnest($1::text[]) AS wanted (key), LATERAL (
       SELECT reply, outcome, answered_at FROM tercet.calls
       WHERE key = wanted.key AND (outcome = 'valid' OR fault ->> 'kind' = 'truncated') AND (answered_at > $2 OR job = $3)
       ORDER BY outcome = 'valid' DESC, answered_at DESC LIMIT 1) AS newest`,
    [keys, oldest, reuses ?? null],
  );
  const byKey = new Map(rows.map(({ key, ...cached }) => [key, cached]));
  return keys.map((key) => byKey.get(key));
}
