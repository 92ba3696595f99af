import { escapeIdentifier } from 'pg';
import type { Column } from '../../../loader/entities/columns.ts';
import { placeOf } from '../../../loader/entities/properties.ts';
import { groupBy } from '../../../shared/lists.ts';
import { DocumentFault } from '../../../shared/tables/document-fault.ts';
import type { Key } from './ledger.ts';
import type { Row } from './row.ts';
import type { Statements, Stored, Values } from './statements.ts';

interface Written {
  row: Row;
  stored: Stored;
}

/** Writes a document's rows, each after those that it points at. A cycle is closed in a second pass. */
export class Writer {
  private readonly stored: Map<Row, Stored>;
  private readonly written: Written[] = [];

  /** @param kept the earlier rows to update instead of inserting new ones. */
  constructor(
    private readonly statements: Statements,
    existing: Map<Row, Stored>,
    private readonly kept: Map<Row, Key>,
  ) {
    this.stored = new Map(existing);
  }

  /** @param isShared keeps the two kinds in separate statements, since junction rows come back in no known order. */
  async write(rows: Row[], isShared: (row: Row) => boolean): Promise<Written[]> {
    const unfinished = new Map<Row, string[]>();
    for (let waiting = rows; waiting.length > 0; ) {
      const wave = this.nextWave(waiting);
      for (const row of wave) if (this.unmet(row).length > 0) unfinished.set(row, this.openColumns(row));
      const added: Row[] = [];
      for (const row of wave) {
        const key = this.kept.get(row);
        if (key) await this.update(row, key);
        else added.push(row);
      }
      for (const group of groupBy(added, (row) => `${isShared(row)} ${row.entity.name}`).values())
        await this.insert(group);
      waiting = waiting.filter((row) => !wave.has(row));
    }
    for (const [row, names] of unfinished) {
      await this.statements.update(row.entity, this.stored.get(row)?.key ?? {}, names, this.valuesOf(row));
    }
    return this.written;
  }

  private nextWave(waiting: Row[]): Set<Row> {
    const ready = waiting.filter((row) => this.unmet(row).length === 0);
    if (ready.length > 0) return new Set(ready);
    // Only cycles are left. Rows go first that need not wait for their parent, so that few keys are left open.
    const able = waiting.filter((row) => this.unmet(row).every((columns) => this.canWait(row, columns)));
    const housed = able.filter((row) => this.unmet(row).every((columns) => row.references.get(columns) !== row.holder));
    if (able.length > 0) return new Set(housed.length > 0 ? housed : able);
    const stuck = waiting.flatMap((row) =>
      this.unmet(row).filter((columns) => row.place && !this.canWait(row, columns)),
    );
    const places = [...new Set(stuck.flat().map(placeOf))].join(', ');
    throw new DocumentFault(places, 'rows point at each other through NOT NULL columns. Make one of them nullable');
  }

  /** The foreign keys that point at rows not yet written. */
  private unmet(row: Row): Column[][] {
    return [...row.references].flatMap(([columns, target]) => (this.stored.has(target) ? [] : [columns]));
  }

  /** Postgres does not check a foreign key while any of its columns is null. */
  private canWait(row: Row, columns: Column[]): boolean {
    return columns.some((column) => this.isNullable(row, column));
  }

  private openColumns(row: Row): string[] {
    const open = this.unmet(row)
      .flat()
      .filter((column) => this.isNullable(row, column));
    return [...new Set(open.map(({ databaseName }) => databaseName))];
  }

  private isNullable({ entity }: Row, { databaseName }: Column): boolean {
    return this.statements.tables.column(entity, databaseName)?.isNullable ?? false;
  }

  private valuesOf(row: Row): Values {
    const values = new Map(row.values);
    for (const [columns, target] of row.references) {
      for (const { databaseName, referencedColumn } of columns) {
        const value = this.stored.get(target)?.targets[referencedColumn?.databaseName ?? ''];
        // Two composite keys may share a column.
        values.set(databaseName, value ?? values.get(databaseName) ?? null);
      }
    }
    return values;
  }

  private async insert(rows: Row[]): Promise<void> {
    const { entity } = rows[0] as Row;
    const values = rows.map((row) => this.valuesOf(row));
    const inserted = await this.statements.insert(entity, values);
    for (const [index, stored] of inserted.entries()) this.note(rows[index] as Row, stored);
  }

  /** Columns that the document has no say in keep their values. */
  private async update(row: Row, key: Key): Promise<void> {
    const { entity, place } = row;
    const values = this.valuesOf(row);
    const joins = entity.relationsWithJoinColumns.filter(({ persistenceEnabled }) => persistenceEnabled);
    const asked = [...(place?.columns.map(({ column }) => column) ?? []), ...joins.flatMap((one) => one.joinColumns)];
    const names = entity.columns
      .filter((column) => asked.includes(column) || values.has(column.databaseName))
      .filter(({ isPrimary, isVersion, isUpdate }) => isUpdate && !isPrimary && !isVersion)
      .map(({ databaseName }) => databaseName);
    const { versionColumn, updateDateColumn } = entity;
    const version = versionColumn && escapeIdentifier(versionColumn.databaseName);
    const more = [
      ...(version ? [`${version} = ${version} + 1`] : []),
      ...(updateDateColumn ? [`${escapeIdentifier(updateDateColumn.databaseName)} = now()`] : []),
    ];
    this.note(row, await this.statements.update(entity, key, names, values, more));
  }

  private note(row: Row, stored: Stored): void {
    this.stored.set(row, stored);
    this.written.push({ row, stored });
  }
}
