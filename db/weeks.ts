// How a pipeline's reviewing goes, over all its jobs. A document counts in the week in which its version came, in UTC.
import type { Json } from '../shared/json/json.ts';
import { addTo, groupBy } from '../shared/lists.ts';
import { shareInterval } from '../shared/scoring/binomial.ts';
import { compare } from '../shared/scoring/compare.ts';
import type { Sql } from './database.ts';
import { LATEST_JOB, STATUS } from './versions.ts';

export interface Week {
  /** Its Monday. */
  week: string;
  /** Those that have completed, wait or were decided on, and those of them that nobody has had to look at. */
  documents: number;
  unseen: number;
  /** The spot checks of documents that would have passed, with the exact 95% interval of the share that was right. */
  audited: { right: number; cases: number; interval: [low: number, high: number] } | null;
  /** The most often first. A `*` stands for any place in a list. */
  corrected: { path: string; documents: number }[];
  /** A drift of the accuracy was found in it. */
  hasDrifted: boolean;
}

const WEEKS = 12;
const MOST_FIELDS = 5;
/** Of each week, the fields of so many of the newest corrections are counted. */
const MOST_CORRECTIONS = 1000;

const weekOf = (time: string): string => `to_char(date_trunc('week', ${time} AT TIME ZONE 'UTC'), 'YYYY-MM-DD')`;
const RECENT = `version.pipeline = $1
  AND version.created_at >= (date_trunc('week', now() AT TIME ZONE 'UTC') - interval '${WEEKS - 1} weeks') AT TIME ZONE 'UTC'`;

const COUNTS = `
  SELECT week, count(*) AS documents, count(*) FILTER (WHERE status = 'completed' AND decided.document IS NULL) AS unseen,
    count(is_right) AS cases, count(*) FILTER (WHERE is_right) AS right,
    EXISTS (SELECT FROM tercet.drifts WHERE pipeline = $1 AND ${weekOf('found_at')} = week) AS "hasDrifted"
  FROM (SELECT version.id, version.version, ${weekOf('version.created_at')} AS week, ${STATUS} AS status
    FROM tercet.versions AS version ${LATEST_JOB} WHERE ${RECENT}
      AND NOT EXISTS (SELECT FROM tercet.documents AS part WHERE part.bundle = version.id AND part.job = version.job)
      AND version.pruned_result -> 'parts' IS NULL) AS taken
  LEFT JOIN (
    SELECT document, version, bool_and(is_right) FILTER (WHERE is_spot_check) AS is_right FROM tercet.reviews WHERE pipeline = $1 GROUP BY 1, 2
  ) AS decided ON (decided.document, decided.version) = (taken.id, taken.version)
  WHERE status IN ('completed', 'waiting') OR decided.document IS NOT NULL GROUP BY week ORDER BY week`;

const CORRECTIONS = `
  SELECT week, document, review.original, approved FROM (
    SELECT key, ${weekOf('created_at')} AS week, row_number() OVER (PARTITION BY ${weekOf('created_at')} ORDER BY key DESC) AS turn
    FROM tercet.reviews AS review JOIN tercet.versions AS version ON (version.id, version.version) = (review.document, review.version)
    WHERE review.pipeline = $1 AND approved::text <> review.original::text AND NOT is_carried AND ${RECENT}) AS newest
  JOIN tercet.reviews AS review USING (key) WHERE turn <= ${MOST_CORRECTIONS}`;

export async function readWeeks(sql: Sql, pipeline: string): Promise<Week[]> {
  const [counts, corrections] = await Promise.all([
    sql.query<Omit<Week, 'audited' | 'corrected'> & { right: number; cases: number }>(COUNTS, [pipeline]),
    sql.query<{ week: string; document: string; original: Json; approved: Json }>(CORRECTIONS, [pipeline]),
  ]);
  const byWeek = groupBy(corrections, ({ week }) => week);
  return counts.map(({ right, cases, ...week }) => {
    const byField = new Map<string, string[]>();
    for (const { document, original, approved } of byWeek.get(week.week) ?? []) {
      for (const { kind, field } of compare(original, approved)) if (kind !== 'right') addTo(byField, field, document);
    }
    const corrected = [...byField].map(([path, documents]) => ({ path, documents: new Set(documents).size }));
    return {
      ...week,
      audited: cases > 0 ? { right, cases, interval: shareInterval(right, cases) } : null,
      corrected: corrected.sort((one, other) => other.documents - one.documents).slice(0, MOST_FIELDS),
    };
  });
}
