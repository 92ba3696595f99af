import { groupBy } from '../../../shared/lists.ts';
import { columnOf, hasKey } from '../live-tables.ts';
import type { Key } from '../row.ts';
import type { Statements } from '../statements.ts';

export interface RowName {
  table: string;
  key: Key;
}

export interface Released<Name> {
  deleted: Name[];
  /** Those that stay, each with the columns that point at it or at a row that needs it, or else the reason given. */
  held: Map<Name, string>;
}

interface ReleaseOptions<Name> {
  /** Rows that stay in any case, with the reason. */
  pinned?: Map<Name, string>;
  /** What stays with a row that stays, beside the rows that it points at. */
  partsOf?(row: Name): Name[];
  dryRun?: boolean;
}

/** Names a row version in any table, with or without a key. It stays valid while the row is locked. */
const addressOf = (alias: string): string => `(${alias}.tableoid::text || ${alias}.ctid::text)`;
const AMONG = `t.ctid = ANY($1::tid[]) AND ${addressOf('t')} = ANY($2)`;

/**
 * Deletes the rows, but for those that other rows point at. Whatever such a foreign key says should happen on delete,
 * it would change or remove a row that is not the document's.
 */
export async function release<Name extends RowName>(
  statements: Statements,
  names: Name[],
  { pinned, partsOf, dryRun }: ReleaseOptions<Name> = {},
): Promise<Released<Name>> {
  const { db, catalog } = statements;
  const rows = new Map<string, Name>();
  for (const group of groupBy(names, ({ table }) => table).values()) {
    for (const { address, index } of await lockRows(statements, group)) rows.set(address, group[index] as Name);
  }
  const byTable = (addresses: string[]): Map<string, string[]> =>
    groupBy(addresses, (address) => rows.get(address)?.table ?? '');

  const held = new Map(pinned);
  const pointers: { source: string; target: string }[] = [];
  for (const [relation, addresses] of byTable([...rows.keys()])) {
    for (const key of await catalog.foreignKeysOf(relation)) {
      if (key.target !== relation) continue;
      const found = await db.query<(typeof pointers)[number]>(
        `SELECT ${addressOf('r')} AS source, ${addressOf('t')} AS target
         FROM ${relation} t JOIN ${key.source} r ON ${key.join} WHERE ${AMONG}`,
        among(addresses),
      );
      for (const pointer of found) {
        if (rows.has(pointer.source)) pointers.push(pointer);
        else held.set(rows.get(pointer.target) as Name, key.columns);
      }
    }
  }
  const bySource = groupBy(pointers, ({ source }) => rows.get(source));
  for (const [row, reason] of held) {
    const targets = (bySource.get(row) ?? []).map(({ target }) => rows.get(target) as Name);
    for (const needed of [...targets, ...(partsOf?.(row) ?? [])]) if (!held.has(needed)) held.set(needed, reason);
  }

  const free = [...rows].filter(([, row]) => !held.has(row));
  if (!dryRun) await deleteRows(statements, byTable(free.map(([address]) => address)));
  return { deleted: free.map(([, row]) => row), held };
}

/** Those of one table that are still there. */
async function lockRows({ db, catalog }: Statements, rows: RowName[]): Promise<{ address: string; index: number }[]> {
  const table = await catalog.table(rows[0]?.table ?? '');
  const names = Object.keys(rows[0]?.key ?? {});
  if (!table || !names.every((name) => columnOf(table, name))) return [];
  return db.query(
    `SELECT ${addressOf('t')} AS address, e.index
     FROM json_to_recordset($1) AS e(index integer, key jsonb) JOIN ${table.sql} t ON ${hasKey('t', table, names)}
     FOR UPDATE OF t`,
    [JSON.stringify(rows.map(({ key }, index) => ({ index, key })))],
  );
}

/** In one statement, at whose end Postgres checks the foreign keys, so that order and cycles do not matter. */
async function deleteRows({ db }: Statements, tables: Map<string, string[]>): Promise<void> {
  if (tables.size === 0) return;
  const deletes = [...tables.keys()].map(
    (relation, index) => `d${index} AS (DELETE FROM ${relation} t WHERE ${AMONG})`,
  );
  await db.query(`WITH ${deletes.join(', ')} SELECT`, among([...tables.values()].flat()));
}

function among(addresses: string[]): [ctids: string[], addresses: string[]] {
  return [addresses.map((address) => address.slice(address.indexOf('('))), addresses];
}
