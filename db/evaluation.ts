import { SECOND_LOOK } from '../shared/extraction/document-calls.ts';
import type { Failure } from '../shared/jobs/job.ts';
import type { DocumentStatus } from '../shared/jobs/results.ts';
import type { OpenDocument } from '../shared/steps/document.ts';
import type { Sql } from './database.ts';
import { PARTS_WITHOUT_PLACES } from './job-documents.ts';
import { pagesOf } from './pages.ts';

/** A document with the results of all its stages. */
interface FinishedDocument extends OpenDocument {
  status: DocumentStatus;
  error: Failure | null;
}

/** What one revision's calls in one stage took, with cached replies as they were made. Null is unknown. */
interface Effort {
  position: number;
  stage: string;
  /** Null for a second look. */
  revision: number | null;
  cost: number | null;
  seconds: number | null;
}

const PAGE_SIZE = 50;

const DOCUMENTS = `
  SELECT position, id, text, input, status, error, to_json(feedback) AS feedback, ${PARTS_WITHOUT_PLACES}, (
    SELECT coalesce(json_object_agg(stage, json_build_object('status', status, 'value', value, 'details', details)), '{}')
    FROM tercet.stage_results WHERE job = $1 AND position = document.position) AS earlier
  FROM tercet.documents AS document WHERE job = $1 AND position > $2 ORDER BY position LIMIT ${PAGE_SIZE}`;

/** In input order, a page at a time. */
export function finishedDocuments(sql: Sql, job: number): AsyncIterable<FinishedDocument[]> {
  return pagesOf((after) => sql.query<FinishedDocument>(DOCUMENTS, [job, after]));
}

// A cached reply keeps the time of the call that it came from, and stands for all the attempts that led to that one.
const EFFORTS = `
  WITH made AS (
    SELECT position, stage, question, revision, cost, CASE WHEN batch IS NULL THEN coalesce(milliseconds, 0) END AS milliseconds
    FROM tercet.calls WHERE job = $1 AND NOT cached
    UNION ALL
    SELECT copy.position, copy.stage, copy.question, copy.revision, attempt.cost,
      CASE WHEN attempt.batch IS NULL AND attempt.job IS NOT NULL THEN coalesce(attempt.milliseconds, 0) END
    FROM tercet.calls AS copy
    LEFT JOIN LATERAL (
      SELECT job, position, stage, question, revision FROM tercet.calls
      WHERE key = copy.key AND (outcome = 'valid' OR fault ->> 'kind' = 'truncated') AND NOT cached
      ORDER BY answered_at = copy.answered_at DESC, answered_at DESC LIMIT 1) AS original ON true
    LEFT JOIN tercet.calls AS attempt ON (attempt.job, attempt.position, attempt.stage, attempt.question, attempt.revision)
      = (original.job, original.position, original.stage, original.question, original.revision)
    WHERE copy.job = $1 AND copy.cached
  )
  SELECT position, stage, CASE WHEN question NOT LIKE '%${SECOND_LOOK}' THEN revision END AS revision, CASE WHEN count(cost) = count(*) THEN sum(cost) END AS cost,
    CASE WHEN count(milliseconds) = count(*) THEN sum(milliseconds) / 1000.0 END AS seconds
  FROM made GROUP BY 1, 2, 3 ORDER BY 1, 2, 3`;

export function readEfforts(sql: Sql, job: number): Promise<Effort[]> {
  return sql.query(EFFORTS, [job]);
}
