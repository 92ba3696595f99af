import { addTo, groupBy } from '../../../shared/lists.ts';
import { type Cells, EMPTY, givenCell } from '../../../shared/tables/cells.ts';
import { type Facts, pairAlike } from '../../../shared/tables/likeness.ts';
import { cellIn, type Entry, isRoot } from '../ledger/entry.ts';
import { typeIn } from '../live-tables.ts';
import type { Key, Kind, RecordRows, Row, Slot, Table } from '../row.ts';
import type { Stored } from '../statements.ts';
import { isShared } from './shared-rows.ts';

/** Where a row of the document stands in its record. */
export interface Placed {
  row: Row;
  record: RecordRows;
  holder?: Row;
  slot?: Slot;
  position: number;
}

/** In place of a digest, for a foreign key to a row that has no key yet. */
export const UNWRITTEN = '?';

/** Tells which of a document's rows are the ones that the ledger knows. */
export class Pairing {
  /** The document's own rows, holders first. */
  readonly placed = new Map<Row, Placed>();
  /** The shared rows that do not exist yet, with their parts, each with its holder. */
  readonly missingShared = new Map<Row, Row | undefined>();
  readonly pairs = new Map<Row, Entry>();
  private readonly open: Set<Entry>;
  private readonly partsOf: Map<Entry | undefined, Entry[]>;

  /**
   * @param found rows that stand, and are not the document's to write.
   * @param settled the roots that their business key has paired already, or has shown to be new.
   */
  constructor(
    records: RecordRows[],
    entries: Entry[],
    readonly found: Map<Row, Stored>,
    settled = new Map<Row, Entry | undefined>(),
  ) {
    this.place(records);
    this.open = new Set(entries);
    this.partsOf = groupBy(entries, ({ holder }) => holder);
    if (entries.length === 0) return;
    for (const [row, entry] of settled) this.pair(row, entry);
    const unsettled = [...this.placed.values()].filter(({ row }) => !settled.has(row));
    // By a unique key a row is known also under another holder.
    for (const [table, group] of groupBy(unsettled, ({ row }) => row.kind.table)) {
      const candidates = entries.filter((entry) => entry.table === table.sql && !entry.businessKey);
      this.pairByKeys(table, group, candidates);
    }
    // Junction rows go last, since they are known by the rows that they point at.
    for (const isJunction of [undefined, true]) {
      const rows = unsettled.filter(({ row }) => row.kind.table.isJunction === isJunction);
      for (const parts of groupBy(rows, ({ holder }) => holder).values())
        for (const siblings of groupBy(parts, ({ slot }) => slot).values()) this.pairSiblings(siblings);
    }
  }

  /** The entries for which the document has no row. */
  get unpaired(): Entry[] {
    return [...this.open];
  }

  /** Whether the row's record is the very one that was stored last, whatever hooks have made of it this time. */
  isRepeated({ record }: Placed): boolean {
    return this.pairs.get(record.root)?.content === record.content;
  }

  /** What the document says of each column that it has a say in. */
  cellsOf(row: Row, targetsOf = (target: Row): Key | undefined => this.targetsOf(target)): Cells {
    const { table, asked, frozen } = row.kind;
    const cells: Cells = {};
    for (const name of asked) cells[name] = EMPTY;
    for (const [name, value] of row.values)
      if (!frozen.includes(name)) cells[name] = givenCell(value, typeIn(table, name));
    for (const [joins, other] of row.references) {
      const targets = targetsOf(other);
      for (const { column, target } of joins)
        cells[column] = targets ? givenCell(targets[target], typeIn(table, column)) : UNWRITTEN;
    }
    return cells;
  }

  private targetsOf(row: Row): Key | undefined {
    const entry = this.pairs.get(row);
    return this.found.get(row)?.targets ?? entry?.current?.targets ?? entry?.key;
  }

  private place(records: RecordRows[]): void {
    for (const [position, record] of records.entries())
      if (!this.found.has(record.root)) this.placed.set(record.root, { row: record.root, record, position });
    const isNew = (row: Row): boolean => !this.found.has(row) && !this.placed.has(row) && !this.missingShared.has(row);
    for (const { row: holder, record } of this.placed.values()) {
      for (const [slot, parts] of holder.parts) {
        for (const [position, row] of parts.entries()) {
          // A mention of the root or of a row that it owns may come before that row's home.
          if (!isNew(row) || row.kind !== slot.kind) continue;
          if (isShared(row)) this.missingShared.set(row, undefined);
          else this.placed.set(row, { row, record, holder, slot, position });
        }
      }
    }
    const reached = new Set([...this.placed.keys(), ...this.missingShared.keys()]);
    for (const holder of reached) {
      for (const row of [...holder.parts.values()].flat().filter(isNew)) {
        const place = this.placed.get(holder);
        const slot = [...holder.parts].find(([, parts]) => parts.includes(row))?.[0];
        if (place && !isShared(row)) this.placed.set(row, { ...place, row, holder, slot, position: 0 });
        else this.missingShared.set(row, isShared(row) ? undefined : holder);
        reached.add(row);
      }
    }
  }

  private pair(row: Row, entry: Entry | undefined): void {
    if (entry && !this.pairs.has(row) && this.open.delete(entry)) this.pairs.set(row, entry);
  }

  private pairSiblings(siblings: Placed[]): void {
    const { holder, slot, record, row: first } = siblings[0] as Placed;
    const held = holder && this.pairs.get(holder);
    if (holder && !held) return;
    const { table } = first.kind;
    // A record with a business key is paired by that alone.
    const all = (this.partsOf.get(held) ?? []).filter(
      (entry) => entry.slot === slot?.name && entry.table === table.sql && !(isRoot(entry) && entry.businessKey),
    );
    const candidates = (): Entry[] => all.filter((entry) => this.open.has(entry));
    const rest = (): Placed[] => siblings.filter(({ row }) => !this.pairs.has(row));

    this.pairByKeys(table, rest(), candidates());
    if (table.hasNaturalKey) return;
    const standing = candidates().filter(({ hasLeft }) => !hasLeft);
    if (slot ? slot.isLone : record.pointer === '') this.pair(first, standing[0]);
    if (!holder) {
      const copies = groupBy(standing, ({ content }) => content);
      for (const { row, record: one } of rest()) this.pair(row, copies.get(one.content)?.shift());
    } else if (this.isRepeated(siblings[0] as Placed)) {
      const places = new Map(standing.map((entry) => [entry.position, entry]));
      for (const { row, position } of rest()) this.pair(row, places.get(position));
    }

    const [old, items] = [candidates(), rest()];
    if (old.length === 0 || items.length === 0) return;
    const alike = pairAlike(
      // A row that has left has no place that another item could take over.
      old.map((entry) => ({ ...this.factsOfEntry(entry, first.kind), position: entry.hasLeft ? -1 : entry.position })),
      items.map(({ row, position }) => ({ ...this.factsOfRow(row), position })),
    );
    for (const [is, was] of alike) this.pair((items[is] as Placed).row, old[was]);
  }

  private pairByKeys(table: Table, rows: Placed[], entries: Entry[]): void {
    const keys = table.hasNaturalKey ? [table.primaryKey] : table.uniqueKeys;
    if (keys.length === 0) return;
    const signaturesOf = (given: Cells, mentions: Cells | undefined): string[] =>
      keys.flatMap((names) =>
        [given, { ...given, ...mentions }].flatMap((cells) => {
          const parts = names.map((name) => cellIn(cells, name) ?? EMPTY);
          return parts.includes(EMPTY) || parts.includes(UNWRITTEN) ? [] : [`${names} ${parts}`];
        }),
      );
    const known = new Map<string, Entry[]>();
    for (const entry of entries)
      for (const text of signaturesOf(entry.given, entry.mentions)) addTo(known, text, entry);
    for (const { row, holder } of rows) {
      for (const text of signaturesOf(this.cellsOf(row), mentionsOf(row)))
        for (const entry of known.get(text) ?? []) if (isRoot(entry) === !holder) this.pair(row, entry);
    }
  }

  private factsOfRow(row: Row): Omit<Facts, 'position'> {
    const own = (one: Row): string[] => factsIn(one.kind, { ...this.cellsOf(one), ...mentionsOf(one) });
    const parts = [...row.parts.values()].flat().filter((part) => this.placed.get(part)?.holder === row);
    return { own: own(row), nested: parts.map((part) => String(own(part))).sort() };
  }

  private factsOfEntry(entry: Entry, kind: Kind): Omit<Facts, 'position'> {
    const own = (one: Entry, of: Kind): string[] => factsIn(of, { ...one.given, ...one.mentions });
    const nested = (this.partsOf.get(entry) ?? []).flatMap((part) => {
      const slot = kind.slots.find(({ name }) => name === part.slot);
      return slot && !part.hasLeft ? [String(own(part, slot.kind))] : [];
    });
    return { own: own(entry, kind), nested: nested.sort() };
  }
}

/** By foreign key, how the row names the shared rows that it points at. */
export function mentionsOf({ references }: Row): Cells | undefined {
  let mentions: Cells | undefined;
  for (const [joins, { mention }] of references)
    if (mention) for (const { column } of joins) mentions = { ...mentions, [column]: `@${mention}` };
  return mentions;
}

/** A row's values and the shared rows that it names. The keys of the document's other rows say nothing about it. */
function factsIn({ asked, table }: Kind, cells: Cells): string[] {
  return asked.flatMap((name) => {
    const cell = cellIn(cells, name) ?? EMPTY;
    return cell === EMPTY || (table.bookkeeping.includes(name) && !cell.startsWith('@')) ? [] : [`${name} ${cell}`];
  });
}
