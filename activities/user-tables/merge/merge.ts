import { groupBy } from '../../../shared/lists.ts';
import { EMPTY } from '../../../shared/tables/cells.ts';
import { cellIn, currentCell, type Entry, editableColumns, isEdited, isRoot, rebase } from '../ledger/entry.ts';
import type { Epochs } from '../ledger/epochs.ts';
import { columnOf, type LiveColumn } from '../live-tables.ts';
import type { Row, Table } from '../row.ts';
import { keyText, type Statements, type Stored } from '../statements.ts';
import { alteredValueWarnings } from './altered-values.ts';
import { Leavers } from './leavers.ts';
import { mentionsOf, type Pairing, type Placed, UNWRITTEN } from './pairing.ts';
import { deletedWarning, editedWarning } from './warnings.ts';
import { type Changes, canBeNull, Writer } from './writer.ts';

export interface MergeContext {
  statements: Statements;
  tables: Table[];
  epochs: Epochs;
  overwrite: boolean;
}

/** What becomes of the columns of a row that stands. */
interface ColumnChanges {
  write: string[];
  /** The application has put there what the document says now. */
  agreed: string[];
  disputed: string[];
}

/** The three-way merge of one document: what tercet wrote last, what stands there now, and the new value. */
export class Merge {
  readonly warnings: string[] = [];
  readonly inserts = new Set<Row>();
  private readonly columnChanges = new Map<Row, ColumnChanges>();
  /** The rows that the application has deleted, and those that cannot stand without them. */
  private readonly gone = new Set<Row>();
  private readonly leavers: Leavers;
  private changes: Changes | undefined;

  constructor(
    private readonly context: MergeContext,
    readonly pairing: Pairing,
  ) {
    const coming = this.sortOutMissingRows();
    for (const [row, entry] of pairing.pairs)
      if (entry.current) this.columnChanges.set(row, this.judge(row, entry, coming));
    this.chooseInserts(coming);
    this.leavers = new Leavers(context, pairing);
  }

  /** Writes several documents' changes with the same statements. */
  static async apply(statements: Statements, merges: Merge[]): Promise<void> {
    const changes: Changes = {
      stored: new Map(),
      inserts: [],
      updates: new Map(),
      reserved: new Set(),
      revived: new Map(),
      present: new Set(),
    };
    // Rows that have left go first, since they may hold a unique value that a new row needs.
    for (const merge of merges) await merge.leavers.release();
    for (const merge of merges) merge.addTo(changes);
    await new Writer(statements, changes).write();
    // Some were held only by a row that has moved since.
    for (const merge of merges) await merge.leavers.release();
  }

  /** The rows that were inserted or updated. */
  get written(): Row[] {
    const updated = [...this.columnChanges].flatMap(([row, { write }]) => (write.length > 0 ? [row] : []));
    return [...[...this.inserts].filter((row) => !this.changes?.present.has(row)), ...updated];
  }

  get hasDeleted(): boolean {
    return this.leavers.hasDeleted;
  }

  storedOf(row: Row): Stored | undefined {
    return this.changes?.stored.get(row);
  }

  /** Once the changes are written, gives the document's entries as they are now, and those of its rows by row. */
  settle(): { entries: Entry[]; ofRows: Map<Row, Entry> } {
    const ofRows = new Map<Row, Entry>();
    for (const placed of this.pairing.placed.values()) {
      const { row, holder, slot, position } = placed;
      const isInserted = this.inserts.has(row) && this.storedOf(row);
      const entry = isInserted ? this.newEntry(placed) : this.pairing.pairs.get(row);
      if (!entry) continue;
      if (!isInserted && entry.current) this.advance(row, entry);
      Object.assign(entry, { holder: holder && ofRows.get(holder), slot: slot?.name, position, hasLeft: undefined });
      if (isRoot(entry)) entry.isClaimed = true;
      ofRows.set(row, entry);
    }
    this.warnings.push(...this.leavers.warnings(), ...this.alterations());
    return { entries: [...ofRows.values(), ...this.leavers.remaining], ofRows };
  }

  private alterations(): string[] {
    const columnsOf = (row: Row): Iterable<string> =>
      this.inserts.has(row) ? row.values.keys() : (this.columnChanges.get(row)?.write ?? []);
    return alteredValueWarnings(
      this.written.map((row) => ({ row, columns: columnsOf(row), stored: this.storedOf(row) })),
    );
  }

  /** Gives the rows that do not stand and may be inserted. */
  private sortOutMissingRows(): Set<Row> {
    const { placed, pairs, missingShared } = this.pairing;
    const { epochs, overwrite } = this.context;
    const coming = new Set(missingShared.keys());
    const deleted: Row[] = [];
    for (const { row, holder } of placed.values()) {
      const entry = pairs.get(row);
      if (entry?.current) continue;
      const isRefilled = overwrite || entry?.epoch !== epochs.get(row.kind.table.sql) || coming.has(holder as Row);
      if (holder && this.gone.has(holder)) this.gone.add(row);
      else if (isRefilled) coming.add(row);
      else {
        deleted.push(row);
        this.gone.add(row);
      }
    }
    const isStranded = (row: Row): boolean =>
      this.gone.has(placed.get(row)?.holder as Row) ||
      [...row.references].some(([joins, target]) => this.gone.has(target) && !canBeNull(row, joins));
    for (let size = 0; size < this.gone.size; ) {
      size = this.gone.size;
      for (const row of coming) if (isStranded(row) && coming.delete(row)) this.gone.add(row);
    }
    for (const [table, rows] of groupBy(deleted, ({ kind }) => kind.table)) {
      const keys = rows.map((row) => (pairs.get(row) as Entry).key);
      this.warnings.push(deletedWarning(table, keys));
    }
    return coming;
  }

  private judge(row: Row, entry: Entry, coming: Set<Row>): ColumnChanges {
    const { table, frozen } = row.kind;
    const { overwrite } = this.context;
    const isRepeated = this.pairing.isRepeated(this.pairing.placed.get(row) as Placed);
    const targets = new Map([...row.references].flatMap(([joins, to]) => joins.map(({ column }) => [column, to])));
    const mentions = mentionsOf(row);
    const columns: ColumnChanges = { write: [], agreed: [], disputed: [] };
    for (const [name, said] of Object.entries(this.pairing.cellsOf(row))) {
      const target = targets.get(name);
      const column = columnOf(table, name);
      if (!column || frozen.includes(name) || table.primaryKey.includes(name) || this.gone.has(target as Row)) continue;
      const cell = coming.has(target as Row) ? UNWRITTEN : said;
      const isOpen = entry.disputed?.includes(name) || entry.doubted?.includes(name);
      const mention = cellIn(mentions, name);
      const isSame =
        cell === (cellIn(entry.given, name) ?? EMPTY) ||
        (mention !== undefined && mention === cellIn(entry.mentions, name) && !overwrite) ||
        (isRepeated && !target && !isOpen && !overwrite && !table.bookkeeping.includes(name));
      const isSettled = isSame && !entry.doubted?.includes(name);
      if (isSettled && !(overwrite && isEdited(entry, column))) continue;
      if (cell === currentCell(entry.current as Stored, table, name)) columns.agreed.push(name);
      else if (overwrite || !isEdited(entry, column)) columns.write.push(name);
      else columns.disputed.push(name);
    }
    if (columns.disputed.length > 0) this.warnings.push(editedWarning(table, entry, columns.disputed));
    return columns;
  }

  /** A row that its holder points at is inserted only if that foreign key is written. */
  private chooseInserts(coming: Set<Row>): void {
    const { placed, missingShared, pairs } = this.pairing;
    const holderOf = (row: Row): Row | undefined => placed.get(row)?.holder ?? missingShared.get(row);
    const dependents = groupBy([...coming], (row) => {
      const holder = holderOf(row);
      return [...row.references.values()].includes(holder as Row) ? holder : undefined;
    });
    const add = (row: Row): unknown => coming.has(row) && this.inserts.add(row);
    for (const { row, holder } of placed.values()) {
      if (!holder) add(row);
      if (pairs.get(row)?.current) for (const part of dependents.get(row) ?? []) add(part);
    }
    for (const [row, { write }] of this.columnChanges) {
      for (const [joins, target] of row.references) if (joins.some(({ column }) => write.includes(column))) add(target);
    }
    for (const row of this.inserts) {
      for (const other of [...row.references.values(), ...(dependents.get(row) ?? [])]) add(other);
    }
  }

  private addTo(changes: Changes): void {
    const { found, pairs } = this.pairing;
    this.changes = changes;
    for (const [row, stored] of found) changes.stored.set(row, stored);
    for (const [row, { current, key }] of pairs) {
      if (current) changes.stored.set(row, current);
      else changes.revived.set(row, key);
      changes.reserved.add(keyText(key));
    }
    for (const { key } of this.leavers.remaining) changes.reserved.add(keyText(key));
    for (const row of this.inserts) changes.inserts.push(row);
    for (const [row, { write }] of this.columnChanges) if (write.length > 0) changes.updates.set(row, write);
  }

  private givenTo(row: Row): Entry['given'] {
    return this.pairing.cellsOf(row, (target) => this.storedOf(target)?.targets);
  }

  /** An entry whose row is written anew stays the same object, since others may have it as their holder. */
  private newEntry({ row, position }: Placed): Entry {
    const { table } = row.kind;
    const current = this.storedOf(row) as Stored;
    const entry: Entry = Object.assign(this.pairing.pairs.get(row) ?? {}, {
      table: table.sql,
      key: current.key,
      epoch: this.context.epochs.get(table.sql) ?? 0,
      position,
      given: this.givenTo(row),
      stored: undefined,
      mentions: mentionsOf(row),
      disputed: undefined,
      doubted: undefined,
      isForeign: this.changes?.present.has(row) || undefined,
      isClaimed: (table.hasNaturalKey && !table.isJunction) || undefined,
      current,
    });
    // Most values come back as they went in, which needs no digest to see.
    for (const column of editableColumns(table, entry)) {
      const stored = current.values[column.name];
      const given = row.values.get(column.name);
      const isAsGiven = stored === given || (typeof stored === 'number' && String(stored) === given);
      if (!isAsGiven || !Object.hasOwn(entry.given, column.name)) rebase(entry, column);
    }
    return entry;
  }

  /** Moves the base on, but not for a column that the application has edited, so that the edit is known in later runs. */
  private advance(row: Row, entry: Entry): void {
    const { table } = row.kind;
    const { write, agreed, disputed } = this.columnChanges.get(row) as ColumnChanges;
    const taken = [...write, ...agreed];
    entry.disputed = disputed.length > 0 ? disputed : undefined;
    const mentions = Object.entries(mentionsOf(row) ?? {}).filter(([name]) => !disputed.includes(name));
    const held = Object.entries(entry.mentions ?? {}).filter(([name]) => !taken.includes(name));
    entry.mentions = mentions.length + held.length > 0 ? Object.fromEntries([...held, ...mentions]) : undefined;
    if (taken.length === 0) return;
    // A trigger or a stamp may have changed other columns along with ours.
    const isOurs = (column: LiveColumn): boolean => taken.includes(column.name) || !isEdited(entry, column);
    const ours = editableColumns(table, entry).filter(isOurs);
    const given = Object.entries(this.givenTo(row)).filter(([name]) => taken.includes(name));
    entry.given = { ...entry.given, ...Object.fromEntries(given) };
    entry.current = this.storedOf(row);
    for (const column of ours) rebase(entry, column);
  }
}
