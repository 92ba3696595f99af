// A document whose original a worker is to read is `is_unread`, with a key in `reading`. Once it is read, its row is also the
// cache for every other document with that key, until its job is pruned or it is forgotten.
import type { NewDocument } from '../shared/documents.ts';
import type { Range } from '../shared/jobs/job.ts';
import { stringifyJson } from '../shared/json/text.ts';
import { OCR_FAILED } from '../shared/pipeline/ocr.ts';
import type { Sql } from './database.ts';
import { SIZE } from './originals.ts';

export interface UnreadDocument {
  position: number;
  id: string;
  /** Of its file. */
  name: string;
  original: string;
  reading: string;
  /** Null until its original is stored. */
  size: number | null;
}

export type Reading = Pick<NewDocument, 'text' | 'parts' | 'attachments' | 'warnings' | 'status' | 'error'>;

const UNREAD = `job = $1 AND is_unread AND status = 'pending'`;
const PAGE_SIZE = 200;

export async function hasUnread(sql: Sql, job: number): Promise<boolean> {
  return (await sql.query(`SELECT FROM tercet.documents WHERE ${UNREAD} LIMIT 1`, [job])).length > 0;
}

/** The first page of those in a range. */
export function listUnread(sql: Sql, job: number, { first, end }: Range): Promise<UnreadDocument[]> {
  return sql.query(
    `SELECT position, id, coalesce(name, id) AS name, original, reading,
       (SELECT ${SIZE} FROM tercet.originals WHERE digest = original LIMIT 1) AS size
     FROM tercet.documents WHERE ${UNREAD} AND position >= $2 AND position < $3 ORDER BY position LIMIT ${PAGE_SIZE}`,
    [job, first, end],
  );
}

/** Keeps documents from being forgotten until the transaction ends. Gives the positions of those that still want reading. */
export async function holdUnread(sql: Sql, job: number, positions: number[]): Promise<Set<number>> {
  const text = `SELECT position FROM tercet.documents WHERE ${UNREAD} AND position = ANY ($2) ORDER BY position FOR SHARE`;
  return new Set((await sql.query<{ position: number }>(text, [job, positions])).map(({ position }) => position));
}

/** A file or a scan that could not be read is tried again, since the fault may have been a limit of time. */
export async function findReading(sql: Sql, key: string): Promise<(Reading & { name: string }) | undefined> {
  const [found] = await sql.query<Reading & { name: string }>(
    `SELECT coalesce(name, id) AS name, text, parts, attachments, warnings, 'pending' AS status, NULL AS error
     FROM tercet.documents WHERE reading = $1 AND NOT is_unread AND NOT is_forgotten AND text <> ''
       AND strpos(coalesce(warnings::text, ''), $2) = 0 LIMIT 1`,
    [key, OCR_FAILED],
  );
  return found;
}

/** Also closes and counts a document that is empty or could not be read. Writing one twice changes nothing. */
export async function saveReading(sql: Sql, job: number, position: number, reading: Reading): Promise<void> {
  const { text, parts, attachments, warnings, status, error } = reading;
  const json = [parts, attachments, warnings, error].map((value) => (value ? stringifyJson(value) : null));
  await sql.query(
    `WITH read AS (
       UPDATE tercet.documents SET is_unread = false, text = $3, status = $4, parts = $5, attachments = $6, warnings = $7, error = $8
       WHERE ${UNREAD} AND position = $2 RETURNING status
     )
     UPDATE tercet.jobs SET done = done + (status = 'skipped')::integer,
       failed = least(total - done, failed + (status = 'failed')::integer)
     FROM read WHERE key = $1 AND status <> 'pending'`,
    [job, position, text, status, ...json],
  );
}
