import { escapeIdentifier, escapeLiteral } from 'pg';
import type { DataSource, EntityManager, EntityMetadata, QueryRunner } from 'typeorm';
import { isAutomatic, isJoinColumn } from '../../../loader/entities/columns.ts';
import { codeOf } from '../../../shared/errors.ts';
import { decimalOf } from '../../../shared/schema/decimals.ts';
import { DocumentFault } from '../../../shared/tables/document-fault.ts';
import { causeOf, placeOfError } from '../faults.ts';
import { qualified } from '../sql.ts';
import { uniqueKeysOf } from './keys.ts';
import { digestOver, FILE, type Key, type LedgerEntry } from './ledger.ts';
import { Catalog, type Tables } from './tables.ts';

const MAX_PARAMETERS = 65_535;

export type Values = Map<string, unknown>;

/** A row in the database. */
export interface Stored extends Omit<LedgerEntry, 'identity'> {
  /** As text, the columns that a foreign key may point at. */
  targets: Key;
}

/** The SQL on entities' tables within one transaction. */
export class Statements {
  readonly catalog: Catalog;
  private last: { entity: EntityMetadata; rows: Values[] } | undefined;

  constructor(
    readonly db: EntityManager,
    readonly tables: Tables,
  ) {
    this.catalog = new Catalog(db);
  }

  async find(entity: EntityMetadata, key: Values, where = 'true'): Promise<Stored | undefined> {
    const sql = `SELECT ${returned(entity)} FROM ${this.name(entity)} WHERE ${matching([...key.keys()])} AND (${where})`;
    return (await this.run(entity, [key], sql, [...key.values()]))[0];
  }

  /** Gives the rows in their order. Of a junction table it gives only those that were not there yet. */
  async insert(entity: EntityMetadata, rows: Values[]): Promise<Stored[]> {
    const names = entity.columns.filter((column) => !column.isVirtualProperty).map(({ databaseName }) => databaseName);
    const size = Math.floor(MAX_PARAMETERS / names.length);
    let stored: Stored[] = [];
    for (let start = 0; start < rows.length; start += size) {
      const chunk = rows.slice(start, start + size);
      const parameters: unknown[] = [];
      const tuples = chunk.map((row) => `(${names.map((name) => placeholder(row, name, parameters))})`);
      const sql = `INSERT INTO ${this.name(entity)} (${names.map(escapeIdentifier)}) VALUES ${tuples}
        ${entity.isJunction ? 'ON CONFLICT DO NOTHING' : ''} RETURNING ${returned(entity)}`;
      stored = stored.concat(await this.run(entity, chunk, sql, parameters));
    }
    if (stored.length < rows.length && !entity.isJunction) throw skipped(entity);
    return stored;
  }

  /** Sets the named columns, to their default where there is no value, and any `more` assignments. */
  async update(entity: EntityMetadata, key: Key, names: string[], row: Values, more: string[] = []): Promise<Stored> {
    const parameters: unknown[] = Object.values(key);
    const changes = [
      ...names.map((name) => `${escapeIdentifier(name)} = ${placeholder(row, name, parameters)}`),
      ...more,
    ];
    const where = `WHERE ${matching(Object.keys(key))}`;
    const sql =
      changes.length > 0
        ? `UPDATE ${this.name(entity)} SET ${changes} ${where} RETURNING ${returned(entity)}`
        : `SELECT ${returned(entity)} FROM ${this.name(entity)} ${where}`;
    const [stored] = await this.run(entity, [row], sql, parameters);
    if (!stored) throw skipped(entity);
    return stored;
  }

  /** Explains a value that Postgres refused. To be called once the transaction has ended. */
  async faultOf(dataSource: DataSource, error: unknown): Promise<DocumentFault> {
    const { schema, table, detail } = error as { schema?: string; table?: string; detail?: string };
    const { entity, rows = [] } = this.last ?? {};
    const written = entity && { name: entity.tablePath, sql: this.tables.of(entity).sql };
    // A deferred constraint or a trigger may speak of another table than the last one written.
    const named = schema && table && table !== entity?.tableName && { name: table, sql: qualified(schema, table) };
    const blamed = named || written;
    if (!blamed) return new DocumentFault('the document', causeOf(error));
    const probes = [...new Set(rows.flatMap((row) => [...row.keys()]))].map((column) => ({
      column,
      from: `json_populate_recordset(NULL::${written?.sql}, $1)`,
      values: rows.map((row) => row.get(column)),
    }));
    const isTaken = codeOf(error) === '23505' && detail;
    const cause = isTaken ? `${detail.replace(/\.$/, '')}, and a row is never overwritten` : causeOf(error);
    return new DocumentFault(await placeOfError(dataSource, error, blamed, probes), cause);
  }

  private name(entity: EntityMetadata): string {
    return `${this.tables.of(entity).sql} AS t`;
  }

  private async run(entity: EntityMetadata, rows: Values[], sql: string, parameters: unknown[]): Promise<Stored[]> {
    this.last = { entity, rows };
    this.refuseRounding(entity, rows);
    const { records } = await (this.db.queryRunner as QueryRunner).query(sql, parameters, true);
    const shared = { relation: this.tables.of(entity).sql, columns: digested(entity) };
    return records.map((record: Pick<Stored, 'targets' | 'file' | 'digest'>) => {
      const key = entity.primaryColumns.map(({ databaseName }) => [databaseName, record.targets[databaseName]]);
      return { ...shared, ...record, key: Object.fromEntries(key) };
    });
  }

  /** Postgres would round to the column's scale without a word. */
  private refuseRounding(entity: EntityMetadata, rows: Values[]): void {
    for (const { name, type } of this.tables.of(entity).columns) {
      const scale = /^numeric\(\d+,(-?\d+)\)/.exec(type)?.[1];
      if (scale === undefined) continue;
      const values = rows.flatMap((row) => row.get(name) ?? []);
      const tooFine = values.find((value) => isFinerThan(Number(scale), value));
      if (tooFine)
        throw new DocumentFault(`${entity.tablePath}.${name}`, `${tooFine} has more decimals than ${type} keeps`);
    }
  }
}

function isFinerThan(scale: number, value: unknown): boolean {
  const { digits, exponent } = decimalOf(value);
  return digits !== '0' && exponent < -scale;
}

function placeholder(row: Values, name: string, parameters: unknown[]): string {
  return row.has(name) ? `$${parameters.push(row.get(name))}` : 'DEFAULT';
}

function matching(names: string[]): string {
  return names.map((name, index) => `${escapeIdentifier(name)} = $${index + 1}`).join(' AND ');
}

function returned(entity: EntityMetadata): string {
  const columns = uniqueKeysOf(entity).flatMap((key) => key.columns);
  const names = [...new Set(columns.map(({ databaseName }) => databaseName))];
  const texts = names.map((name) => `t.${escapeIdentifier(name)}::text`);
  return `jsonb_object(ARRAY[${names.map(escapeLiteral)}], ARRAY[${texts}]) AS targets, ${FILE} AS file,
    ${digestOver(`ARRAY[${digested(entity).map(escapeLiteral)}]`)} AS digest`;
}

/** The columns that do not change once the row is written. */
function digested({ columns }: EntityMetadata): string[] {
  const steady = columns.filter((column) => column.isPrimary || !(isAutomatic(column) || isJoinColumn(column)));
  return steady.map(({ databaseName }) => databaseName);
}

function skipped({ tablePath }: EntityMetadata): DocumentFault {
  return new DocumentFault(tablePath, 'a trigger or a policy of the table kept a row from being written');
}
