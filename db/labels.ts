import type { JobDefinition } from '../shared/jobs/job.ts';
import type { Scorer } from '../shared/learning/audit.ts';
import { type Check, type CutOff, cutOffFor, drawnKeptFor, LABELS_PER_DRAWN } from '../shared/learning/cut-off.ts';
import { type DrawnLabel, findDrift, watchedAmong } from '../shared/learning/drift.ts';
import type { Database, Sql } from './database.ts';
import { isUntouched, release, withHolds } from './holds.ts';

const OF_SCORER = 'pipeline = $1 AND step = $2 AND scorer = $3';
const sinceDrift = (end: string): string => `(SELECT max(${end}) FROM tercet.drifts WHERE ${OF_SCORER})`;

const CHECKS = `
  SELECT ${sinceDrift('first_review')} IS NOT NULL AS "hasDrifted", coalesce(json_agg(checks), '[]') AS checks FROM (
    SELECT score, count(*) AS cases, count(*) FILTER (WHERE NOT is_right) AS wrong, sum(weight) AS weight FROM (
      SELECT score, weight, is_right FROM tercet.reviews WHERE ${OF_SCORER} AND key >= greatest(0, ${sinceDrift('first_review')}, (
        SELECT key FROM tercet.reviews WHERE ${OF_SCORER} AND is_drawn ORDER BY key DESC OFFSET $4 LIMIT 1))
      ORDER BY key DESC LIMIT $4 * ${LABELS_PER_DRAWN}) AS labels
    GROUP BY score) AS checks`;

/** What the labels allow now. Those from before a drift do not count. */
export async function readCutOff(sql: Sql, pipeline: string, scorer: Scorer, accuracy: number): Promise<CutOff> {
  const parameters = [pipeline, scorer.step.name, scorer.id, drawnKeptFor(accuracy)];
  const [{ hasDrifted = false, checks = [] } = {}] = await sql.query<{ hasDrifted: boolean; checks: Check[] }>(
    CHECKS,
    parameters,
  );
  return cutOffFor(hasDrifted ? checks : [...scorer.checks, ...checks], accuracy);
}

/** For a decision that shows the version's record to have been wrong at a step, also one that is taken long after its label. */
export async function markWrong(sql: Sql, review: number, step: string): Promise<void> {
  await sql.query(
    `UPDATE tercet.reviews AS label SET is_right = false FROM tercet.reviews AS latest
     WHERE latest.key = $1 AND (label.pipeline, label.document, label.version) = (latest.pipeline, latest.document, latest.version)
       AND label.step = $2 AND label.is_right`,
    [review, step],
  );
}

type Drawn = DrawnLabel & { key: number };

const DRAWN = `
  SELECT key, score, is_right AS "isRight", is_spot_check AS "isSpotCheck" FROM tercet.reviews
  WHERE ${OF_SCORER} AND is_drawn AND key > coalesce(${sinceDrift('last_review')}, 0) ORDER BY key DESC LIMIT $4`;

/** Looks through the sample since the last drift. A new one is noted and announced once. */
export async function noteDrift(sql: Sql, job: JobDefinition, scorer: Scorer, accuracy: number): Promise<void> {
  const ofScorer = [job.pipeline.name, scorer.step.name, scorer.id];
  const newest = await sql.query<Drawn>(DRAWN, [...ofScorer, drawnKeptFor(accuracy)]);
  const checks = watchedAmong(newest.toReversed());
  const drift = findDrift(
    checks.map(({ isRight }) => isRight),
    accuracy,
  );
  if (!drift) return;
  const { first, last, wrong } = drift;
  const event = {
    pipeline: job.pipeline.name,
    job: job.id,
    step: scorer.step.name,
    accuracy,
    checked: last - first + 1,
    wrong,
  };
  await sql.query(
    `WITH noted AS (INSERT INTO tercet.drifts VALUES ($1, $2, $3, $4, $5) ON CONFLICT DO NOTHING RETURNING step)
     SELECT tercet.announce(jobs, NULL, 'review.drift', $7) FROM tercet.jobs, noted WHERE key = $6`,
    [...ofScorer, checks[first]?.key, checks[last]?.key, job.key, JSON.stringify(event)],
  );
}

const RELEASED_AT_ONCE = 2000;

const SURE_ENOUGH = `
  SELECT position FROM tercet.documents WHERE job = $1 AND ${isUntouched('$2')} AND sureness >= $3 AND sureness > 0
    AND hold ->> 'step' = $4 AND hold #>> '{audit,scorer}' = $5
    AND NOT EXISTS (SELECT FROM tercet.claims WHERE (claims.job, claims.position) = (documents.job, documents.position) AND expires_at > now())
  LIMIT ${RELEASED_AT_ONCE}`;

/** Lets a job's held documents go that the labels now allow to pass, unless somebody is at them. True if there were any. */
export async function releaseSure(
  database: Database,
  { key, pipeline }: JobDefinition,
  scorer: Scorer,
  accuracy: number,
): Promise<boolean> {
  const { score } = await readCutOff(database, pipeline.name, scorer, accuracy);
  if (score === null) return false;
  const releaseSome = (): Promise<number> =>
    withHolds(database, key, async (sql) => {
      const sure = await sql.query<{ position: number }>(SURE_ENOUGH, [
        key,
        pipeline.name,
        score,
        scorer.step.name,
        scorer.id,
      ]);
      if (sure.length > 0)
        await release(
          sql,
          key,
          sure.map(({ position }) => position),
        );
      return sure.length;
    });
  const first = await releaseSome();
  for (let last = first; last === RELEASED_AT_ONCE; ) last = await releaseSome();
  return first > 0;
}
