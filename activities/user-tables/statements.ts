import { escapeIdentifier } from 'pg';
import type { Sql, Transactional } from '../../db/connections.ts';
import { codeOf } from '../../shared/errors.ts';
import type { JsonObject } from '../../shared/json/json.ts';
import { parseJson } from '../../shared/json/text.ts';
import { decimalOf } from '../../shared/schema/decimals.ts';
import { DocumentFault } from '../../shared/tables/document-fault.ts';
import { causeOf, placeOfError } from './faults.ts';
import { Catalog, type LiveTable, typeIn } from './live-tables.ts';
import type { Key, KeyPart, Table } from './row.ts';
import { qualified } from './sql.ts';

const MAX_PARAMETERS = 65_535;

export type Values = Map<string, unknown>;

/** A row in the database. */
export interface Stored {
  key: Key;
  /** The columns that a foreign key may point at. */
  targets: Key;
  /** All columns. */
  values: JsonObject;
}

type Readable = LiveTable & Partial<Pick<Table, 'uniqueKeys'>>;

interface Returned {
  /** Which of the things sought it answers. */
  index: number;
  targets: (string | null)[];
  content: string;
}

/** The SQL on the user's tables within one transaction. */
export class Statements {
  readonly catalog: Catalog;
  private last: { table: Table; rows: Values[] } | undefined;

  constructor(readonly db: Sql) {
    this.catalog = new Catalog(db);
  }

  /** For each of the keys, which all name the same columns, the rows that have it. */
  async read(table: Readable, keys: Key[], options: { lock?: boolean } = {}): Promise<Stored[][]> {
    const names = Object.keys(keys[0] ?? {});
    const conditions = names.map((name, index) => equalsSought('t', table, name, index));
    const tuples = keys.map((key) => names.map((name) => key[name]));
    return this.seek(table, tuples, conditions, options.lock);
  }

  /** For each of the business keys, which all name the same columns, the rows that have it. */
  async match(table: Table, keys: KeyPart[][]): Promise<Stored[][]> {
    const conditions = (keys[0] ?? []).map((part, index) => conditionOf(table, part, index));
    const ownValues = (parts: KeyPart[]): Values =>
      new Map(parts.flatMap(({ via, column, value }) => (via.length > 0 ? [] : [[column, value]])));
    this.last = { table, rows: keys.map(ownValues) };
    const tuples = keys.map((parts) => parts.map(({ value }) => String(value)));
    return this.seek(table, tuples, conditions, false);
  }

  async find(table: Table, key: Values, where = 'true'): Promise<Stored | undefined> {
    const sql = `SELECT ${returned(table)} FROM ${table.sql} t WHERE ${matching([...key.keys()])} AND (${where})`;
    return (await this.run(table, [key], sql, [...key.values()]))[0];
  }

  /** Gives the rows in their order. Of a junction table it gives only those that were not there yet. */
  async insert(table: Table, rows: Values[]): Promise<Stored[]> {
    const names = [...new Set([...table.primaryKey, ...columnsIn(rows)])];
    const size = Math.floor(MAX_PARAMETERS / names.length);
    let stored: Stored[] = [];
    for (let start = 0; start < rows.length; start += size) {
      const chunk = rows.slice(start, start + size);
      const parameters: unknown[] = [];
      const tuples = chunk.map((row) => `(${names.map((name) => placeholder(row, name, parameters))})`);
      const sql = `INSERT INTO ${table.sql} AS t (${names.map(escapeIdentifier)}) VALUES ${tuples}
        ${table.isJunction ? 'ON CONFLICT DO NOTHING' : ''} RETURNING ${returned(table)}`;
      stored = stored.concat(await this.run(table, chunk, sql, parameters));
    }
    if (stored.length < rows.length && !table.isJunction) throw skipped(table);
    return stored;
  }

  /** Sets the named columns, to their default where there is no value, and any `more` assignments. */
  async update(table: Table, key: Key, names: string[], row: Values, more: string[] = []): Promise<Stored> {
    const parameters: unknown[] = Object.values(key);
    const changes = names.map((name) => `${escapeIdentifier(name)} = ${placeholder(row, name, parameters)}`);
    const sql = `UPDATE ${table.sql} AS t SET ${[...changes, ...more]} WHERE ${matching(Object.keys(key))}
      RETURNING ${returned(table)}`;
    const written = new Map([...row].filter(([name]) => names.includes(name)));
    const [stored] = await this.run(table, [written], sql, parameters);
    if (!stored) throw skipped(table);
    return stored;
  }

  /** Explains a value that Postgres refused. To be called once the transaction has ended. */
  async faultOf(database: Transactional, error: unknown): Promise<DocumentFault> {
    const { schema, table, detail } = error as { schema?: string; table?: string; detail?: string };
    const { table: written, rows = [] } = this.last ?? {};
    // A deferred constraint or a trigger may speak of another table than the last one written.
    const named = schema && table ? { name: table, sql: qualified(schema, table) } : undefined;
    const blamed = named && named.sql !== written?.sql ? named : written;
    if (!blamed) return new DocumentFault('the document', causeOf(error));
    const probes = [...columnsIn(rows)].map((column) => ({
      column,
      from: `json_populate_recordset(NULL::${written?.sql}, $1)`,
      values: rows.map((row) => row.get(column)),
    }));
    const isTaken = codeOf(error) === '23505' && detail;
    const remedy = 'Give the store step a `key` and `onDuplicate` if documents can repeat a record';
    const cause = isTaken ? `${detail.replace(/\.$/, '')}. ${remedy}` : causeOf(error);
    return new DocumentFault(await placeOfError(database, error, blamed, probes), cause);
  }

  private async seek(table: Readable, tuples: unknown[][], conditions: string[], lock = false): Promise<Stored[][]> {
    const found = tuples.map((): Stored[] => []);
    if (tuples.length === 0 || conditions.length === 0) return found;
    const records = await this.db.query<Returned>(
      `SELECT sought.index::integer - 1 AS index, ${returned(table)}
       FROM jsonb_array_elements($1) WITH ORDINALITY AS sought(parts, index)
         JOIN ${table.sql} t ON ${conditions.join(' AND ')}
       ORDER BY ${table.primaryKey.map((name) => `t.${escapeIdentifier(name)}`)} ${lock ? 'FOR NO KEY UPDATE OF t' : ''}`,
      [JSON.stringify(tuples)],
    );
    const names = targetsOf(table);
    for (const record of records) found[record.index]?.push(storedOf(table, names, record));
    return found;
  }

  private async run(table: Table, rows: Values[], sql: string, parameters: unknown[]): Promise<Stored[]> {
    this.last = { table, rows };
    refuseRounding(table, rows);
    const records = await this.db.query<Returned>(sql, parameters);
    const names = targetsOf(table);
    return records.map((record) => storedOf(table, names, record));
  }
}

/** One text for each row of a table, in whatever order its key names the columns. */
export function keyText(key: Key): string {
  const names = Object.keys(key).sort();
  return JSON.stringify(names.map((name) => key[name]));
}

function columnsIn(rows: Values[]): Set<string> {
  const names = new Set<string>();
  for (const row of rows) for (const name of row.keys()) names.add(name);
  return names;
}

function conditionOf(table: Table, { via, ...part }: KeyPart, index: number, alias = 't'): string {
  const [step, ...rest] = via;
  if (!step) return equalsSought(alias, table, part.column, index);
  const inner = `${alias}t`;
  const joins = step.joins.map(
    (join) => `${inner}.${escapeIdentifier(join.part)} = ${alias}.${escapeIdentifier(join.holder)}`,
  );
  const condition = conditionOf(step.table, { ...part, via: rest }, index, inner);
  return `EXISTS (SELECT FROM ${step.table.sql} ${inner} WHERE ${[...joins, condition].join(' AND ')})`;
}

function equalsSought(alias: string, table: LiveTable, name: string, index: number): string {
  return `${alias}.${escapeIdentifier(name)} = (sought.parts ->> ${index})::${typeIn(table, name)}`;
}

function targetsOf({ primaryKey, uniqueKeys = [] }: Readable): string[] {
  return [...new Set([...primaryKey, ...uniqueKeys.flat()])];
}

function returned(table: Readable): string {
  const texts = targetsOf(table).map((name) => `t.${escapeIdentifier(name)}::text`);
  // As text, since the driver would round long numbers.
  return `to_json(ARRAY[${texts}]) AS targets, to_json(t.*)::text AS content`;
}

function storedOf({ primaryKey }: Readable, names: string[], record: Returned): Stored {
  const targets: Key = {};
  const key: Key = {};
  for (const [index, name] of names.entries()) targets[name] = record.targets[index] ?? null;
  for (const name of primaryKey) key[name] = targets[name] ?? null;
  return { key, targets, values: parseJson(record.content) as JsonObject };
}

/** Postgres would round to the column's scale without a word. */
function refuseRounding(table: Table, rows: Values[]): void {
  for (const { name, type } of table.columns) {
    const scale = /^numeric\(\d+,(-?\d+)\)/.exec(type)?.[1];
    if (scale === undefined) continue;
    const values = rows.flatMap((row) => row.get(name) ?? []);
    const tooFine = values.find((value) => isFinerThan(Number(scale), value));
    if (tooFine) throw new DocumentFault(`${table.name}.${name}`, `${tooFine} has more decimals than ${type} keeps`);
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

function skipped({ name }: Table): DocumentFault {
  return new DocumentFault(name, 'a trigger or a policy of the table kept a row from being written');
}
