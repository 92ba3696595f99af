import { groupBy } from '../../../shared/lists.ts';
import { DocumentFault } from '../../../shared/tables/document-fault.ts';
import { columnOf } from '../live-tables.ts';
import type { Join, Key, Row, Table } from '../row.ts';
import { keyText, type Statements, type Stored, type Values } from '../statements.ts';

/** What is to be written, for one document or for many. */
export interface Changes {
  /** The rows that stand. Those that are written join them. */
  stored: Map<Row, Stored>;
  inserts: Row[];
  /** With the columns to set. */
  updates: Map<Row, string[]>;
  /** Keys that tercet must not choose, since the ledger remembers a row by them. */
  reserved: Set<string>;
  /** The rows that come back, with the key that they had. */
  revived: Map<Row, Key>;
  /** Filled with the junction rows that turn out to be there already. */
  present: Set<Row>;
}

/** Writes rows, each after those that it points at. A cycle is closed in a second pass. */
export class Writer {
  private readonly coming: Set<Row>;

  constructor(
    private readonly statements: Statements,
    private readonly changes: Changes,
  ) {
    this.coming = new Set(changes.inserts);
  }

  async write(): Promise<void> {
    const { inserts, updates } = this.changes;
    // An update may free a unique value that a new row takes.
    const early = new Set([...updates.keys()].filter((row) => this.unmet(row).length === 0));
    for (const row of early) await this.update(row, updates.get(row) ?? [], row.kind.table.stamps);

    const unfinished = new Map<Row, string[]>();
    for (let waiting = inserts; waiting.length > 0; ) {
      const wave = this.nextWave(waiting);
      for (const row of wave) if (this.unmet(row).length > 0) unfinished.set(row, this.openColumns(row));
      for (const [table, group] of groupBy(wave, ({ kind }) => kind.table)) await this.insert(table, group);
      waiting = waiting.filter((row) => this.coming.has(row));
    }
    for (const [row, names] of unfinished) await this.update(row, names);
    for (const [row, names] of updates) if (!early.has(row)) await this.update(row, names, row.kind.table.stamps);
  }

  private nextWave(waiting: Row[]): Row[] {
    const ready = waiting.filter((row) => this.unmet(row).length === 0);
    if (ready.length > 0) return ready;
    // Only cycles are left. Rows go first that need not wait for their parent, so that few keys are left open.
    const able = waiting.filter((row) => this.unmet(row).every((joins) => canBeNull(row, joins)));
    const parts = new Set(waiting.flatMap((row) => [...row.parts.values()].flat()));
    const housed = able.filter((row) => !parts.has(row));
    if (able.length > 0) return housed.length > 0 ? housed : able;
    const stuck = waiting.flatMap((row) =>
      this.unmet(row)
        .filter((joins) => !row.kind.table.isJunction && !canBeNull(row, joins))
        .flatMap((joins) => joins.map(({ column }) => `${row.kind.table.name}.${column}`)),
    );
    const places = [...new Set(stuck)].join(', ');
    throw new DocumentFault(places, 'rows point at each other through NOT NULL columns. Make one of them nullable');
  }

  /** The foreign keys that point at rows not yet written. */
  private unmet(row: Row): Join[][] {
    return [...row.references.keys()].filter((joins) => this.coming.has(row.references.get(joins) as Row));
  }

  private openColumns(row: Row): string[] {
    const open = this.unmet(row)
      .flat()
      .filter((join) => canBeNull(row, [join]));
    return [...new Set(open.map(({ column }) => column))];
  }

  private valuesOf(row: Row): Values {
    const values = new Map(row.values);
    for (const [joins, other] of row.references) {
      for (const { column, target } of joins) {
        // Two composite keys may share a column.
        values.set(column, this.changes.stored.get(other)?.targets[target] ?? values.get(column) ?? null);
      }
    }
    return values;
  }

  private async insert(table: Table, rows: Row[]): Promise<void> {
    const values = rows.map((row) => this.valuesOf(row));

    await this.chooseKeys(table, rows, values);
    let stored: (Stored | undefined)[] = await this.statements.insert(table, values);
    if (stored.length < rows.length) {
      const added = new Set(stored.map((one) => keyText(one?.key ?? {})));
      const keys = values.map((row) =>
        Object.fromEntries(table.primaryKey.map((name) => [name, String(row.get(name))])),
      );
      stored = (await this.statements.read(table, keys)).map(([one]) => one);
      for (const [index, row] of rows.entries())
        if (!added.has(keyText(stored[index]?.key ?? {}))) this.changes.present.add(row);
    }
    for (const [index, row] of rows.entries()) {
      this.coming.delete(row);
      if (stored[index]) this.changes.stored.set(row, stored[index]);
    }
  }

  private async chooseKeys(table: Table, rows: Row[], values: Values[]): Promise<void> {
    const { chosenKeys } = table;
    const { reserved, revived } = this.changes;
    if (!chosenKeys) return;
    const keys = rows.map((row, index) => revived.get(row) ?? chosenKeys.at(values[index] as Values));
    const taken = await this.statements.read(table, keys);
    for (const [index, key] of keys.entries()) {
      const isFree = !taken[index]?.length && (revived.has(rows[index] as Row) || !reserved.has(keyText(key)));
      for (const [name, value] of Object.entries(isFree ? key : chosenKeys.spare())) values[index]?.set(name, value);
    }
  }

  private async update(row: Row, names: string[], more: string[] = []): Promise<void> {
    const { stored } = this.changes;
    const { key } = stored.get(row) as Stored;
    stored.set(row, await this.statements.update(row.kind.table, key, names, this.valuesOf(row), more));
  }
}

/** Postgres does not check a foreign key while any of its columns is null. */
export function canBeNull({ kind }: Row, joins: Join[]): boolean {
  return joins.some(({ column }) => columnOf(kind.table, column)?.isNullable);
}
