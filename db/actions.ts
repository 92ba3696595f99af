import type { JsonObject } from '../shared/json/json.ts';
import type { Sql } from './database.ts';

/** Something that a person or a program has asked of tercet. It names no document, so that it can outlive a `forget`. */
export interface Action {
  id: number;
  at: Date;
  /** A token's name, or the user of the machine. */
  by: string;
  /** Such as `job.pause` or `documents.forget`. */
  action: string;
  pipeline: string | null;
  job: string | null;
  details: JsonObject;
}

export type NewAction = Pick<Action, 'by' | 'action'> & { pipeline?: string; job?: string; details?: object };

export async function insertAction(sql: Sql, { by, action, pipeline, job, details = {} }: NewAction): Promise<void> {
  const text = 'INSERT INTO tercet.actions (actor, action, pipeline, job, details) VALUES ($1, $2, $3, $4, $5)';
  await sql.query(text, [by, action, pipeline, job, JSON.stringify(details)]);
}

/** Newest first. */
export function listActions(
  sql: Sql,
  pipelines: string[] | null,
  before: number | undefined,
  limit: number,
): Promise<Action[]> {
  return sql.query(
    `SELECT id, at, actor AS by, action, pipeline, job, details FROM tercet.actions
     WHERE ($1::text[] IS NULL OR pipeline = ANY ($1)) AND ($2::bigint IS NULL OR id < $2) ORDER BY id DESC LIMIT $3`,
    [pipelines, before, limit],
  );
}
