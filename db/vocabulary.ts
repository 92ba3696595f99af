import { spellingKey } from '../shared/consensus/spelling.ts';
import { digestOf } from '../shared/digest.ts';
import type { Pipeline } from '../shared/pipeline/pipeline.ts';
import type { Decision, Vocabulary } from '../shared/vocabulary/vocabulary.ts';
import type { Sql } from './database.ts';

export interface StoredDecision extends Decision {
  /** The id of the first that had it. */
  document: string | null;
}

const keyOf = (term: string): string => digestOf(spellingKey(term));

/** A term keeps the key that it was stored under, though the rules of spelling may have changed since. */
const keyAmong = (vocabulary: string, key: string, term: string): string =>
  `coalesce((SELECT min(key) FROM tercet.terms WHERE vocabulary = ${vocabulary} AND term = ${term}), ${key})`;

/** Oldest first. Without names, of all vocabularies. */
export function readDecisions(sql: Sql, vocabularies?: string[]): Promise<StoredDecision[]> {
  return sql.query(
    `SELECT vocabulary, term, status, target, document FROM tercet.terms
     WHERE $1::text[] IS NULL OR vocabulary = ANY ($1) ORDER BY vocabulary, created_at, term`,
    [vocabularies ?? null],
  );
}

/** Notes terms that a document has brought up, unless they are known in some spelling. */
export async function noteTerms(sql: Sql, job: number, position: number, terms: Decision[]): Promise<void> {
  for (const { vocabulary, term, status } of terms) {
    await sql.query(
      `INSERT INTO tercet.terms (vocabulary, key, term, status, document)
       SELECT $3, ${keyAmong('$3', '$4', '$5')}, $5, $6, id FROM tercet.documents
       WHERE job = $1 AND position = $2 AND NOT is_forgotten ON CONFLICT DO NOTHING`,
      [job, position, vocabulary, keyOf(term), term, status],
    );
  }
}

export async function saveDecision(sql: Sql, { vocabulary, term, status, target }: Decision): Promise<void> {
  await sql.query(
    `INSERT INTO tercet.terms (vocabulary, key, term, status, target) VALUES ($1, ${keyAmong('$1', '$2', '$3')}, $3, $4, $5)
     ON CONFLICT (vocabulary, key) DO UPDATE SET term = $3, status = $4, target = $5`,
    [vocabulary, keyOf(term), term, status, target],
  );
}

/** Each vocabulary as the latest job that has it declared it. */
export async function readVocabularies(sql: Sql): Promise<Map<string, Vocabulary>> {
  // Read here, since Postgres cannot look into JSON that holds a NUL anywhere, as a prompt may.
  const rows = await sql.query<{ pipeline: Pipeline }>(
    `SELECT pipeline FROM tercet.jobs WHERE key IN (SELECT max(key) FROM tercet.jobs GROUP BY md5(pipeline::text))
     ORDER BY key`,
  );
  return new Map(rows.flatMap(({ pipeline }) => Object.entries(pipeline.vocabularies)));
}

/** A pipeline with what has been decided by now about the new terms of its vocabularies. */
export async function withDecisions(sql: Sql, pipeline: Pipeline): Promise<Pipeline> {
  const all = await readDecisions(sql, Object.keys(pipeline.vocabularies));
  return { ...pipeline, decisions: all.filter(({ status }) => status !== 'queued') };
}
