import { escapeIdentifier, escapeLiteral } from 'pg';
import type { EntityManager } from 'typeorm';
import { groupBy } from '../../../shared/lists.ts';
import { digestOver, ENTRY_FIELDS, FILE, type LedgerEntry } from './ledger.ts';
import type { Catalog, LiveTable } from './tables.ts';

/** An earlier row that cannot go, since a row of someone else depends on it. */
interface HeldRow {
  entry: LedgerEntry;
  /** The columns that point at it, or at a row that needs it. */
  by: string;
}

/** Names a row version in any table, with or without a key. It stays valid while the row is locked. */
const addressOf = (alias: string): string => `(${alias}.tableoid::text || ${alias}.ctid::text)`;
const AMONG = `t.ctid = ANY($1::tid[]) AND ${addressOf('t')} = ANY($2)`;

/**
 * Deletes the entries' rows, but for those that other rows point at. Whatever such a foreign key says should happen on
 * delete, it would change or remove a row that is not the document's.
 */
export async function release(db: EntityManager, catalog: Catalog, entries: LedgerEntry[]): Promise<HeldRow[]> {
  const rows = new Map<string, LedgerEntry>();
  for (const [relation, group] of groupBy(entries, (entry) => entry.relation)) {
    const table = await catalog.table(relation);
    if (!table) continue;
    for (const { address, index } of await lockRows(db, table, group)) rows.set(address, group[index] as LedgerEntry);
  }
  const byTable = (addresses: string[]): Map<string, string[]> =>
    groupBy(addresses, (address) => rows.get(address)?.relation ?? '');

  const held = new Map<string, string>();
  const pointers: { source: string; target: string }[] = [];
  for (const [relation, addresses] of byTable([...rows.keys()])) {
    for (const key of await catalog.foreignKeysTo(relation)) {
      const found = await db.query<typeof pointers>(
        `SELECT ${addressOf('r')} AS source, ${addressOf('t')} AS target
         FROM ${relation} t JOIN ${key.relation} r ON ${key.join} WHERE ${AMONG}`,
        among(addresses),
      );
      for (const pointer of found) {
        if (rows.has(pointer.source)) pointers.push(pointer);
        else held.set(pointer.target, key.columns);
      }
    }
  }
  const bySource = groupBy(pointers, ({ source }) => source);
  for (const [address, by] of held) {
    for (const { target } of bySource.get(address) ?? []) if (!held.has(target)) held.set(target, by);
  }

  await deleteRows(db, byTable([...rows.keys()].filter((address) => !held.has(address))));
  return [...held].map(([address, by]) => ({ entry: rows.get(address) as LedgerEntry, by }));
}

/** Those that are still there, and still the rows that were written. */
async function lockRows(
  db: EntityManager,
  table: LiveTable,
  entries: LedgerEntry[],
): Promise<{ address: string; index: number }[]> {
  const names = Object.keys(entries[0]?.key ?? {});
  const key = table.columns.filter(({ name }) => names.includes(name));
  if (key.length < names.length) return [];
  const join = key.map(({ name, type }) => `t.${escapeIdentifier(name)} = (e.key ->> ${escapeLiteral(name)})::${type}`);
  return db.query(
    `SELECT ${addressOf('t')} AS address, e.index
     FROM json_to_recordset($1) AS e(index integer, ${ENTRY_FIELDS}) JOIN ${table.sql} t ON ${join.join(' AND ')}
     WHERE e.file = ${FILE} OR e.digest = ${digestOver('e.columns')} FOR UPDATE OF t`,
    [JSON.stringify(entries.map((entry, index) => ({ index, ...entry })))],
  );
}

/** In one statement, at whose end Postgres checks the foreign keys, so that order and cycles do not matter. */
async function deleteRows(db: EntityManager, tables: Map<string, string[]>): Promise<void> {
  if (tables.size === 0) return;
  const deletes = [...tables.keys()].map(
    (relation, index) => `d${index} AS (DELETE FROM ${relation} t WHERE ${AMONG})`,
  );
  await db.query(`WITH ${deletes.join(', ')} SELECT`, among([...tables.values()].flat()));
}

function among(addresses: string[]): [ctids: string[], addresses: string[]] {
  return [addresses.map((address) => address.slice(address.indexOf('('))), addresses];
}
