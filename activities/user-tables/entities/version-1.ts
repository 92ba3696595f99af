import type { Sql } from '../../../db/connections.ts';
import { digestOf } from '../../../shared/digest.ts';
import { groupBy } from '../../../shared/lists.ts';
import type { Trace } from '../layout.ts';
import { rowDigest, saveKeys, tableExists } from '../ledger/ledger.ts';
import { columnOf, hasKey } from '../live-tables.ts';
import type { Key, Table } from '../row.ts';
import type { Statements, Stored } from '../statements.ts';

// Format version 1 listed each row that it wrote for an entity in tercet.entity_rows, with one digest of its values.
// A document's entries move to the ledger when it is next stored.

export interface OldEntry {
  document: string;
  table: string;
  key: Key;
  identity: string;
  /** A row is `deleted` only if its table is still the one that it was written to. */
  state?: 'intact' | 'unknown' | 'deleted';
}

const SAME_FILE = `file = pg_relation_filenode(to_regclass(relation))::text`;
const CONTENT = 'SELECT jsonb_object_agg(f.key, f.value) FROM jsonb_each(to_jsonb(t.*)) f WHERE f.key = ANY(e.columns)';
const IS_INTACT = `e.digest = left(encode(sha256(convert_to((${CONTENT})::text, 'UTF8')), 'hex'), 32)`;

export function hasOldEntries(db: Sql): Promise<boolean> {
  return tableExists(db, 'tercet.entity_rows');
}

/** The entries of shared rows belong to no document and hold natural keys as they are, so they become marks at once. */
export async function convertSharedEntries(db: Sql): Promise<void> {
  if (!(await hasOldEntries(db))) return;
  const entries = await db.query<{ table: string; key: Key; isPart: boolean }>(
    `WITH taken AS (DELETE FROM tercet.entity_rows WHERE document IS NULL RETURNING *)
     SELECT relation AS table, key, identity = '' OR NOT EXISTS (
         SELECT FROM pg_index JOIN pg_attribute ON attrelid = indrelid AND attnum = indkey[0]
         WHERE indrelid = to_regclass(relation) AND indisunique AND NOT atthasdef AND attidentity = '') AS "isPart"
     FROM taken WHERE ${SAME_FILE}`,
  );
  await saveKeys(
    db,
    entries.map((entry) => ({ digest: rowDigest(entry), epoch: 0, isPart: entry.isPart })),
  );
}

/** Removes the documents' entries, and gives them with the state of their rows. */
export async function takeOldEntries({ db, catalog }: Statements, scope: string, ids: string[]): Promise<OldEntry[]> {
  const entries = await db.query<OldEntry & { isSameFile: boolean; epoch: number }>(
    `WITH taken AS (DELETE FROM tercet.entity_rows WHERE scope = $1 AND document = ANY($2) RETURNING *)
     SELECT document, relation AS table, key, identity, columns, digest, ${SAME_FILE} AS "isSameFile",
       coalesce((SELECT epoch FROM tercet.stored_tables known WHERE known.relation = taken.relation), 0) AS epoch
     FROM taken`,
    [scope, ids],
  );
  const valid = entries.filter(({ epoch }) => epoch === 0);
  for (const [sql, group] of groupBy(valid, ({ table }) => table)) {
    const table = await catalog.table(sql);
    const names = Object.keys(group[0]?.key ?? {});
    if (!table || !names.every((name) => columnOf(table, name))) continue;
    const rows = await db.query<{ index: number; isIntact: boolean }>(
      `SELECT e.index, ${IS_INTACT} AS "isIntact"
       FROM json_to_recordset($1) AS e(index integer, key jsonb, columns text[], digest text)
         JOIN ${sql} t ON ${hasKey('t', table, names)} FOR NO KEY UPDATE OF t`,
      [JSON.stringify(group.map((entry, index) => ({ ...entry, index })))],
    );
    const standing = new Map(rows.map(({ index, isIntact }) => [index, isIntact]));
    for (const [index, entry] of group.entries()) {
      if (standing.get(index)) entry.state = 'intact';
      else if (entry.isSameFile !== false) entry.state = standing.has(index) ? 'unknown' : 'deleted';
    }
  }
  return entries;
}

export async function takeTraces(
  statements: Statements,
  { scope, root, entityName }: { scope: string; root: Table; entityName: string },
  ids: string[],
): Promise<Map<string, Trace>> {
  const traces = new Map<string, Trace>();
  const isLoneRoot = ({ identity }: OldEntry): number => Number(identity === digestOf(entityName));
  for (const [id, entries] of groupBy(await takeOldEntries(statements, scope, ids), ({ document }) => document)) {
    const states = new Map(entries.map((entry) => [rowDigest(entry), entry.state]));
    const roots = entries.filter(({ table }) => table === root.sql).sort((a, b) => isLoneRoot(b) - isLoneRoot(a));
    const standing = roots.filter(({ state }) => state === 'intact' || state === 'unknown').map(({ key }) => key);
    traces.set(id, {
      roots: (await statements.read(root, standing)).flat(),
      deleted: roots.filter(({ state }) => state === 'deleted').map(({ key }) => key),
      isVoid: roots.every(({ state }) => state === undefined),
      judge({ sql }, { key }) {
        const state = states.get(rowDigest({ table: sql, key }));
        return state === 'deleted' ? undefined : state;
      },
    });
  }
  return traces;
}

export async function writerOf(
  { db }: Statements,
  scope: string,
  root: Table,
  row: Stored,
): Promise<string | undefined> {
  const [entry] = await db.query<{ document: string }>(
    'SELECT document FROM tercet.entity_rows WHERE relation = $1 AND key = $2 AND scope = $3',
    [root.sql, JSON.stringify(row.key), scope],
  );
  return entry?.document;
}
