import { escapeLiteral } from 'pg';
import { groupBy } from '../../../shared/lists.ts';
import { EMPTY } from '../../../shared/tables/cells.ts';
import type { LiveTable } from '../live-tables.ts';
import type { Statements } from '../statements.ts';
import { currentCell, withParts } from './entry.ts';
import { type Account, rowDigest } from './ledger.ts';

/**
 * By table, how often tercet has found it emptied or made anew. An entry of an earlier epoch is void: its row went with
 * all the others and is written again, and its key may mean another row by now. What format version 1 wrote is of epoch 0.
 */
export type Epochs = Map<string, number>;

const SAMPLED_DOCUMENTS = 200;

interface TableState {
  relation: string;
  isEmpty: boolean;
  file: string;
  known: { file: string; epoch: number } | null;
}

/** To be called with the tables' locks held, before anything is written to them. */
export async function readEpochs(statements: Statements, tables: LiveTable[]): Promise<Epochs> {
  const epochs: Epochs = new Map();
  if (tables.length === 0) return epochs;
  const states = tables.map(
    ({ sql }) => `SELECT ${escapeLiteral(sql)} AS relation, NOT EXISTS (SELECT FROM ${sql}) AS "isEmpty"`,
  );
  const found = await statements.db.query<TableState>(
    `SELECT state.*, coalesce(pg_relation_filenode(relation::regclass), relation::regclass::oid)::text AS file,
       (SELECT to_json(known) FROM tercet.stored_tables known WHERE known.relation = state.relation) AS known
     FROM (${states.join(' UNION ALL ')}) AS state`,
  );
  const changed = [];
  for (const { relation, isEmpty, file, known } of found) {
    const table = tables.find(({ sql }) => sql === relation) as LiveTable;
    const isNew = isEmpty || (known && known.file !== file && !(await hasSurvivor(statements, table, known.epoch)));
    const epoch = (known?.epoch ?? 0) + (isNew ? 1 : 0);
    epochs.set(relation, epoch);
    if (known?.epoch !== epoch || known.file !== file) changed.push({ relation, file, epoch });
  }
  if (changed.length > 0) {
    await statements.db.query(
      `INSERT INTO tercet.stored_tables SELECT * FROM json_populate_recordset(NULL::tercet.stored_tables, $1)
       ON CONFLICT (relation) DO UPDATE SET file = excluded.file, epoch = excluded.epoch`,
      [JSON.stringify(changed)],
    );
  }
  return epochs;
}

/** Gives each entry its row as it stands, unless that is gone or its key has come to mean another row. */
export async function readCurrent(
  statements: Statements,
  accounts: Account[],
  options: { tables: LiveTable[]; epochs: Epochs; lock: boolean },
): Promise<void> {
  const { tables, epochs, lock } = options;
  const valid = accounts.flatMap(({ entries, claims }) => {
    const displaced = entries.filter((entry) => entry.isClaimed && !claims.has(rowDigest(entry)));
    const lost = new Set(withParts(displaced, entries));
    return entries.filter((entry) => !lost.has(entry) && entry.epoch === epochs.get(entry.table));
  });
  for (const [sql, entries] of groupBy(valid, (entry) => entry.table)) {
    const table = tables.find((one) => one.sql === sql) as LiveTable;
    const keyed = entries.filter(({ key }) => table.primaryKey.every((name) => Object.hasOwn(key, name)));
    const keys = keyed.map(({ key }) => key);
    const rows = await statements.read(table, keys, { lock });
    for (const [index, entry] of keyed.entries()) entry.current = rows[index]?.[0];
  }
}

/** TRUNCATE gives a table another file, but so do a restore and VACUUM FULL, after which tercet's rows are still there. */
async function hasSurvivor(statements: Statements, table: LiveTable, epoch: number): Promise<boolean> {
  const accounts = await statements.db.query<{ account: Pick<Account, 'entries'> }>(
    'SELECT account FROM tercet.stored_documents WHERE strpos(account::text, $1) > 0 ORDER BY random() LIMIT $2',
    [JSON.stringify(table.sql), SAMPLED_DOCUMENTS],
  );
  const entries = accounts
    .flatMap(({ account }) => account.entries)
    .filter((entry) => entry.table === table.sql && entry.epoch === epoch)
    .filter(({ key }) => table.primaryKey.every((name) => Object.hasOwn(key, name)));
  if (entries.length === 0) return true;
  const keys = entries.map(({ key }) => key);
  const rows = await statements.read(table, keys);
  return entries.some(({ given }, index) => {
    const row = rows[index]?.[0];
    const cells = Object.entries(given).filter(([, cell]) => cell !== EMPTY);
    const kept = cells.filter(([name, cell]) => row && currentCell(row, table, name) === cell);
    return row && (cells.length === 0 || kept.length > cells.length / 2);
  });
}
