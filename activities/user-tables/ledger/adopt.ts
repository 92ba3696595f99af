import type { Json } from '../../../shared/json/json.ts';
import { DocumentFault } from '../../../shared/tables/document-fault.ts';
import type { Layout, StoreSettings, Trace } from '../layout.ts';
import { mentionsOf, Pairing, UNWRITTEN } from '../merge/pairing.ts';
import { findSharedRows, rowsUnder } from '../merge/shared-rows.ts';
import type { Key, RecordRows, Row } from '../row.ts';
import { keyText, type Statements } from '../statements.ts';
import { type Entry, isRoot } from './entry.ts';
import type { Epochs } from './epochs.ts';
import { type Account, newAccount } from './ledger.ts';
import { observe } from './observe.ts';

interface Context {
  statements: Statements;
  layout: Layout;
  settings: StoreSettings;
  epochs: Epochs;
}

const NO_TRACE: Trace = { roots: [], judge: () => undefined, deleted: [] };

/** Opens accounts for those of the documents that format version 1 has stored. */
export async function adopt(context: Context, ids: string[]): Promise<Account[]> {
  const { statements, layout, settings, epochs } = context;
  if (ids.length === 0) return [];
  const traces = await layout.takeTraces(statements, ids);
  // Once the table has been emptied, a missing row is none that the application deleted.
  const isFirstEpoch = epochs.get(layout.root.table.sql) === 0;
  const sought = isFirstEpoch ? ids : [...traces.keys()];
  const values = (sought.length > 0 && (await settings.version1Values?.(sought))) || new Map<string, Json>();
  const accounts: Account[] = [];
  for (const id of new Set([...traces.keys(), ...values.keys()])) {
    const trace = traces.get(id) ?? NO_TRACE;
    const entries = await observe(context, layout.root, trace);
    const { sql: table } = layout.root.table;
    const deleted = trace.deleted.map((key, position): Entry => ({ table, key, epoch: 0, position, given: {} }));
    const records = values.has(id) && !trace.isVoid && (await recordsIfFitting(layout, id, values.get(id) ?? null));
    entries.push(...(records ? await restoreBase(statements, records, entries) : deleted));
    const missing = entries.filter((entry) => isRoot(entry) && !entry.current);
    for (const [index, entry] of missing.entries()) entry.key = trace.deleted[index] ?? entry.key;
    for (const entry of entries) if (isRoot(entry) && entry.current) entry.isClaimed = true;
    accounts.push({ ...newAccount(id), entries });
  }
  return accounts;
}

/** The schema may have changed since. */
async function recordsIfFitting(layout: Layout, id: string, value: Json): Promise<RecordRows[] | undefined> {
  try {
    return await layout.recordsOf(id, value);
  } catch (error) {
    if (error instanceof DocumentFault) return undefined;
    throw error;
  }
}

/** Makes the value that was stored the entries' base. Gives entries for those of its rows that are gone. */
async function restoreBase(statements: Statements, records: RecordRows[], entries: Entry[]): Promise<Entry[]> {
  const roots = records.map(({ root }) => root);
  const found = await findSharedRows(statements, roots);
  const keys = chosenKeysOf(roots);
  const byKey = new Map(entries.map((entry) => [keyText(entry.key), entry]));
  const pairing = new Pairing(
    records,
    entries,
    found,
    new Map([...keys].map(([row, key]) => [row, byKey.get(keyText(key))])),
  );
  const ofRows = new Map(pairing.pairs);
  const deleted: Entry[] = [];
  for (const { row, holder, slot, position, record } of pairing.placed.values()) {
    const { table } = row.kind;
    const given = pairing.cellsOf(row);
    const entry = ofRows.get(row) ?? { table: table.sql, key: keys.get(row) ?? {}, epoch: 0, position, given };
    if (!ofRows.has(row)) deleted.push(Object.assign(entry, { holder: ofRows.get(holder as Row), slot: slot?.name }));
    // Of an intact row it is known what Postgres made of the values, but not where its foreign keys pointed.
    const isSure = ([name]: [string, string]): boolean =>
      !table.bookkeeping.includes(name) && !entry.doubted?.includes(name);
    const intact = Object.fromEntries(entry.current ? Object.entries(entry.given).filter(isSure) : []);
    const known = Object.fromEntries(Object.entries(given).filter(([, cell]) => cell !== UNWRITTEN));
    entry.stored = { ...intact, ...entry.stored };
    Object.assign(entry, { given: { ...entry.given, ...known }, mentions: mentionsOf(row), position });
    entry.doubted = undefined;
    if (!holder) entry.content = record.content;
    ofRows.set(row, entry);
  }

  return deleted;
}

/** Format version 1 gave each row of a generated table the key that its place calls for. */
function chosenKeysOf(roots: Row[]): Map<Row, Key> {
  const keys = new Map<Row, Key>();
  for (const row of rowsUnder(roots)) {
    const { chosenKeys } = row.kind.table;
    if (!chosenKeys) continue;
    const values = new Map(row.values);
    for (const [joins, parent] of row.references)
      for (const { column, target } of joins) values.set(column, keys.get(parent)?.[target]);
    keys.set(row, chosenKeys.at(values));
  }
  return keys;
}
