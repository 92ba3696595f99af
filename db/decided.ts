// What reviewers have decided, as cases to learn from.

import type { StageDetails } from '../shared/jobs/results.ts';
import type { Json, JsonObject } from '../shared/json/json.ts';
import { boundariesStageOf } from '../shared/pipeline/stages.ts';
import type { Sql } from './database.ts';
import { pagesOf } from './pages.ts';

export interface DecidedDocument {
  id: string;
  /** Null once the job is pruned, and then the text is too. */
  job: string | null;
  text: string | null;
  basis: string | null;
  /** As the models had it, before any correction. */
  original: Json;
  details: StageDetails;
  /** By its last decision. Null for a rejection. */
  approved: Json;
  isRejected: boolean;
  weight: number;
}

// Only a review step's decisions are about the whole record. One that is reopened there is known to be wrong, and so no fair sample.
const DECIDED = `
  SELECT checked.document AS id, jobs.id AS job, nullif(text, '') AS text, checked.basis, first.original, first.details, last.approved,
    last.verdict = 'reject' AS "isRejected", coalesce(checked.weight, 1) AS weight
  FROM (
    SELECT * FROM (
      SELECT DISTINCT ON (document) key, document, version, job, position, weight, basis FROM tercet.reviews AS review
      WHERE pipeline = $1 AND step = ANY ($2) AND NOT is_carried AND key >= $4
        AND NOT EXISTS (SELECT FROM tercet.jobs WHERE key = review.job AND purpose = 'reopening')
      ORDER BY document, key DESC) AS latest
    ORDER BY key DESC LIMIT $5) AS checked
  LEFT JOIN tercet.jobs ON jobs.key = checked.job
  LEFT JOIN tercet.documents ON (documents.job, documents.position) = (checked.job, checked.position),
  LATERAL (
    SELECT original, details FROM tercet.reviews AS earlier
    WHERE pipeline = $1 AND document = checked.document AND version IS NOT DISTINCT FROM checked.version AND stage = $3
      AND job_id = (SELECT job_id FROM tercet.reviews WHERE key = checked.key) ORDER BY key LIMIT 1) AS first,
  LATERAL (
    SELECT approved, verdict FROM tercet.reviews
    WHERE pipeline = $1 AND document = checked.document AND version IS NOT DISTINCT FROM checked.version AND stage = $3 AND NOT is_carried
      AND (verdict = 'approve' OR hold ->> 'duplicate' IS NULL)
    ORDER BY key DESC LIMIT 1) AS last
  ORDER BY checked.key`;

/** The newest documents that were decided on at some review steps, about a stage's value. Those from before a drift are left out. */
export async function readDecided(
  sql: Sql,
  pipeline: string,
  { steps, stage, most }: { steps: string[]; stage: string; most: number },
): Promise<{ decided: DecidedDocument[]; driftedAt: Date | undefined }> {
  const [drift] = await sql.query<{ key: number; at: Date }>(
    'SELECT first_review AS key, found_at AS at FROM tercet.drifts WHERE pipeline = $1 AND step = ANY ($2) ORDER BY 1 DESC LIMIT 1',
    [pipeline, steps],
  );
  return { decided: await sql.query(DECIDED, [pipeline, steps, stage, drift?.key ?? 0, most]), driftedAt: drift?.at };
}

interface Approved {
  name: string;
  hasScans: boolean;
  /** The digest of its file, if that has pages or pictures, which its text alone would lose. */
  original: string | null;
  position: number;
  id: string;
  text: string;
  input: JsonObject | null;
  approved: Json;
}

/** The documents whose last decision is an approval of a record, and which are not held again. */
export async function* readApproved(sql: Sql, job: number): AsyncIterable<Approved> {
  for await (const page of pagesOf((after) => sql.query<Approved>(APPROVED, [job, after]))) yield* page;
}

const APPROVED = `
  SELECT position, id, text, input, approved, coalesce(name, id) AS name, attachments IS NOT NULL AS "hasScans",
    CASE WHEN parts IS NOT NULL OR attachments IS NOT NULL THEN documents.original END AS original
  FROM (SELECT DISTINCT ON (position) * FROM tercet.reviews WHERE job = $1 AND position > $2 ORDER BY position, key DESC) AS last
  JOIN tercet.documents USING (job, position)
  WHERE verdict = 'approve' AND status <> 'waiting' AND replaced = 0 AND retention IS DISTINCT FROM 'erased' AND stage NOT LIKE '${boundariesStageOf('%')}' ORDER BY position LIMIT 100`;
