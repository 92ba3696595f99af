import { stringifyJson } from '../shared/json/text.ts';
import type { DraftEntry, ReviewDraft } from '../shared/review/types.ts';
import type { Sql } from './database.ts';

/** Each reviewer has one draft of a document. */
export type DraftPlace = [pipeline: string, document: string, reviewer: string];

const AT = 'pipeline = $1 AND document = $2 AND reviewer = $3';

/** False if the pipeline has no such document. */
export async function writeDraft(sql: Sql, at: DraftPlace, draft: ReviewDraft): Promise<boolean> {
  const saved = await sql.query(
    `INSERT INTO tercet.drafts (pipeline, document, reviewer, key, draft)
     SELECT $1, $2, $3, $4, $5 FROM tercet.versions WHERE pipeline = $1 AND id = $2 LIMIT 1 FOR KEY SHARE
     ON CONFLICT (pipeline, document, reviewer) DO UPDATE SET (key, draft, saved_at) = (excluded.key, excluded.draft, now())
     RETURNING key`,
    [...at, draft.key, stringifyJson(draft)],
  );
  return saved.length > 0;
}

export async function readDraft(sql: Sql, at: DraftPlace): Promise<ReviewDraft | undefined> {
  return (await sql.query<{ draft: ReviewDraft }>(`SELECT draft FROM tercet.drafts WHERE ${AT}`, at))[0]?.draft;
}

/** @param key leaves a draft with another key as it is. */
export async function deleteDraft(sql: Sql, at: DraftPlace, key?: string): Promise<void> {
  await sql.query(`DELETE FROM tercet.drafts WHERE ${AT} AND key = coalesce($4, key)`, [...at, key]);
}

/** Newest first. */
export function listDrafts(sql: Sql, pipeline: string, reviewer: string): Promise<DraftEntry[]> {
  return sql.query(
    `SELECT document AS id, saved_at AS "savedAt",
       (SELECT name FROM tercet.versions WHERE pipeline = $1 AND id = document AND is_current) AS name, (
       SELECT true FROM tercet.documents AS held JOIN tercet.jobs ON jobs.key = job
       WHERE held.id = document AND status = 'waiting' AND jobs.name = $1 AND finished_at IS NULL LIMIT 1) IS NOT NULL AS "isWaiting"
     FROM tercet.drafts WHERE pipeline = $1 AND reviewer = $2 ORDER BY saved_at DESC LIMIT 1000`,
    [pipeline, reviewer],
  );
}
