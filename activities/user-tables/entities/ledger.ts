import type { EntityManager } from 'typeorm';
import { claimOwnNamespace } from '../../../db/namespaces.ts';

/** A row's primary key, each column as text. */
export type Key = Record<string, string | null>;

/** Says that a document wrote a row. The user's tables have no column for that. */
export interface LedgerEntry {
  /** Qualified and quoted. */
  relation: string;
  key: Key;
  /** What the row stands for in its document, which a later reading of the document may hold again. */
  identity: string;
  /** The file that held the row. TRUNCATE and DROP end it, and the key may then come to mean another row. */
  file: string;
  /** Recognises the row in another file, after a restore or VACUUM FULL. */
  columns: string[];
  digest: string;
}

export interface DocumentName {
  scope: string;
  id: string;
}

/** The SQL for the `file` of the row `t`. */
export const FILE = 'pg_relation_filenode(t.tableoid)::text';
export const ENTRY_FIELDS = 'relation text, key jsonb, identity text, file text, columns text[], digest text';
const ENTRY = 'relation, key, identity, file, columns, digest';

/** The SQL for the `digest` of the row `t`. */
export function digestOver(columns: string): string {
  const content = `SELECT jsonb_object_agg(f.key, f.value) FROM jsonb_each(to_jsonb(t.*)) f WHERE f.key = ANY(${columns})`;
  return `left(encode(sha256(convert_to((${content})::text, 'UTF8')), 'hex'), 32)`;
}

export async function createLedger(db: EntityManager): Promise<void> {
  const [{ exists }] = await db.query(`SELECT to_regclass('tercet.entity_rows') IS NOT NULL AS exists`);
  if (exists) return;
  await claimOwnNamespace(db);
  await db.query(
    `CREATE TABLE tercet.entity_rows (scope text NOT NULL, document text, ${ENTRY_FIELDS}, PRIMARY KEY (relation, key));
     CREATE INDEX ON tercet.entity_rows (document, scope)`,
  );
}

/** Removes a document's entries, and gives them. */
export function takeEntries(db: EntityManager, { scope, id }: DocumentName): Promise<LedgerEntry[]> {
  return db.query(
    `WITH taken AS (DELETE FROM tercet.entity_rows WHERE scope = $1 AND document = $2 RETURNING ${ENTRY})
     SELECT * FROM taken`,
    [scope, id],
  );
}

/** A shared row's entry has no document. Any entry displaces one whose row is gone and whose key is in use again. */
export async function addEntries(
  db: EntityManager,
  scope: string,
  entries: (LedgerEntry & { document: string | null })[],
): Promise<void> {
  if (entries.length === 0) return;
  await db.query(
    `INSERT INTO tercet.entity_rows (scope, document, ${ENTRY})
     SELECT $1, * FROM json_to_recordset($2) AS given(document text, ${ENTRY_FIELDS})
     ON CONFLICT (relation, key) DO UPDATE SET (scope, document, identity, file, columns, digest) =
       (excluded.scope, excluded.document, excluded.identity, excluded.file, excluded.columns, excluded.digest)`,
    [scope, JSON.stringify(entries)],
  );
}
