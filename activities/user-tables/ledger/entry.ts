import { own } from '../../../shared/json/json.ts';
import { type Cells, EMPTY, hadCell, storedCell } from '../../../shared/tables/cells.ts';
import { type LiveColumn, type LiveTable, typeIn } from '../live-tables.ts';
import type { Key } from '../row.ts';
import type { Stored } from '../statements.ts';

/** What tercet wrote last in a row: the base of the three-way merge. Beside the primary key it holds only digests. */
export interface Entry {
  /** Qualified and quoted. */
  table: string;
  key: Key;
  /** The table's when the row was written. */
  epoch: number;
  holder?: Entry;
  /** A root has none. */
  slot?: string;
  position: number;
  /** What the document gave. */
  given: Cells;
  /** What stood in the row afterwards, where a default or a trigger made that something else. */
  stored?: Cells;
  /** By foreign key, how the document named a shared row. The application may rename, merge or delete that row. */
  mentions?: Cells;
  /** The columns where a new value was held back for the application's. */
  disputed?: string[];
  /** The columns of which it is not known whether tercet wrote what they hold. */
  doubted?: string[];
  /** The document no longer holds it, and the row has stayed. */
  hasLeft?: boolean;
  /** The application inserted the row, so tercet never deletes it. */
  isForeign?: boolean;
  /** Its key may come to mean another document's row, so the ledger has a claim on it. */
  isClaimed?: boolean;
  /** Of a root: the digest of its record's value, and the order of the work that brought that value. */
  content?: string;
  order?: string;
  /** Of a root: the digest of its business key. */
  businessKey?: string;
  /** The row as it stands in this transaction, unless it is gone. It is not saved. */
  current?: Stored;
}

export function isRoot({ slot }: Entry): boolean {
  return slot === undefined;
}

export function cellIn(cells: Cells | undefined, name: string): string | undefined {
  return cells && own(cells, name);
}

export function currentCell({ values }: Stored, table: LiveTable, name: string): string {
  return storedCell(own(values, name) ?? null, typeIn(table, name));
}

/** Whether the column may hold something that tercet did not leave there. */
export function isEdited(entry: Entry, { name, bareType, addedWith }: LiveColumn): boolean {
  if (entry.doubted?.includes(name)) return true;
  const value = own(entry.current?.values ?? {}, name) ?? null;
  const base = cellIn(entry.stored, name) ?? cellIn(entry.given, name);
  if (base !== undefined) return !hadCell(value, bareType, base);
  return value !== null && storedCell(value, bareType) !== storedCell(addedWith, bareType);
}

/** The columns that an application can edit without making it another row. */
export function editableColumns({ columns }: LiveTable, { key }: Entry): LiveColumn[] {
  return columns.filter(({ name, isComputed }) => !isComputed && !Object.hasOwn(key, name));
}

/** Takes what a column holds now as tercet's own. */
export function rebase(entry: Entry, { name, bareType }: LiveColumn): void {
  const cell = storedCell(own(entry.current?.values ?? {}, name) ?? null, bareType);
  if (cell !== (cellIn(entry.given, name) ?? EMPTY)) entry.stored = { ...entry.stored, [name]: cell };
  else if (entry.stored) delete entry.stored[name];
  entry.doubted &&= entry.doubted.filter((other) => other !== name);
}

/** The entries, and all that they hold. */
export function withParts(tops: Entry[], entries: Entry[]): Entry[] {
  const chosen = new Set(tops);
  const isChosen = (entry: Entry | undefined): boolean => !!entry && (chosen.has(entry) || isChosen(entry.holder));
  return entries.filter(isChosen);
}
