// An alias is known by a mention's identity, which is the digest of its spelling followed by that of what it is within.
import type { JobDefinition } from '../shared/jobs/job.ts';
import type { JsonObject } from '../shared/json/json.ts';
import { stringifyJson } from '../shared/json/text.ts';
import type { Alias, RowPick } from '../shared/matching/types.ts';
import type { Database, Sql } from './database.ts';
import { isUntouched, listHoldingJobs, release, withHolds } from './holds.ts';
import { forgottenAmong } from './job-documents.ts';

const SPELLING_LENGTH = 32;

/** A spelling that is not asked about again. */
export interface AliasEntry {
  id: number;
  field: string;
  /** What the document said, by the columns that it was compared with. */
  values: JsonObject;
  pick: RowPick;
  /** Whether a reviewer decided it, or a row was made for it. */
  origin: 'reviewer' | 'created';
  /** The one that it was learnt from. */
  document: string;
  createdAt: Date;
}

type NewAlias = Alias & Pick<AliasEntry, 'field' | 'values'> & { identity: string };

/** By identity. */
export async function readAliases(sql: Sql, pipeline: string, spellings: string[]): Promise<Map<string, Alias>> {
  const rows = await sql.query<Alias & { identity: string }>(
    `SELECT spelling || scope AS identity, pick, passed_over AS "passedOver" FROM tercet.aliases
     WHERE pipeline = $1 AND spelling = ANY ($2)`,
    [pipeline, spellings],
  );
  return new Map(rows.map(({ identity, ...alias }) => [identity, alias]));
}

/** The latest answer for an identity stands. */
export async function saveAliases(
  sql: Sql,
  { key, pipeline }: JobDefinition,
  { id, position, origin }: Pick<AliasEntry, 'origin'> & { id: string; position: number },
  aliases: NewAlias[],
): Promise<void> {
  if (aliases.length === 0) return;
  await sql.query(
    `INSERT INTO tercet.aliases (pipeline, spelling, scope, field, mention, pick, passed_over, origin, document)
     SELECT DISTINCT ON (identity) $2, left(identity, ${SPELLING_LENGTH}), substr(identity, ${SPELLING_LENGTH + 1}), field, "values",
       (alias -> 'pick'), "passedOver", $3, $4
     FROM json_array_elements($6) AS alias, json_to_record(alias) AS given (identity text, field text, "values" json, "passedOver" text)
     WHERE $5 <> ALL (${forgottenAmong('ARRAY[$5::integer]')})
     ON CONFLICT (pipeline, spelling, scope) DO UPDATE SET (mention, pick, passed_over, origin, document, created_at) =
       (excluded.mention, excluded.pick, excluded.passed_over, excluded.origin, excluded.document, now())`,
    [key, pipeline.name, origin, id, position, stringifyJson(aliases)],
  );
}

export function listAliases(sql: Sql, pipeline: string, after: number, limit: number): Promise<AliasEntry[]> {
  return sql.query(
    `SELECT id, field, mention AS "values", pick, origin, document, created_at AS "createdAt" FROM tercet.aliases
     WHERE pipeline = $1 AND id > $2 ORDER BY id LIMIT $3`,
    [pipeline, after, limit],
  );
}

/** Gives the ids of those that there were. */
export async function removeAliases(sql: Sql, pipeline: string, ids: number[]): Promise<number[]> {
  const text = 'DELETE FROM tercet.aliases WHERE pipeline = $1 AND id = ANY ($2) RETURNING id';
  return (await sql.query<{ id: number }>(text, [pipeline, ids])).map(({ id }) => id);
}

/** Releases the documents that wait only for questions which these identities, and other aliases, answer. Gives their jobs. */
export async function releaseAnswered(database: Database, pipeline: string, identities: string[]): Promise<string[]> {
  const jobs: string[] = [];
  for (const { key, id } of await listHoldingJobs(database, pipeline)) {
    await withHolds(database, key, async (sql) => {
      const answered = await sql.query<{ position: number }>(ANSWERED, [key, pipeline, identities]);
      await release(
        sql,
        key,
        answered.map(({ position }) => position),
      );
      if (answered.length > 0) jobs.push(id);
    });
  }
  return jobs;
}

const ANSWERED = `
  SELECT position FROM tercet.documents WHERE job = $1 AND ${isUntouched('$2')} AND (hold -> 'questions')::jsonb ?| $3 AND NOT EXISTS (
    SELECT FROM json_array_elements_text(hold -> 'questions') AS identity WHERE NOT EXISTS (
      SELECT FROM tercet.aliases
      WHERE pipeline = $2 AND spelling = left(identity, ${SPELLING_LENGTH}) AND scope = substr(identity, ${SPELLING_LENGTH + 1})))`;
