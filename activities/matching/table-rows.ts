import { escapeIdentifier } from 'pg';
import type { Sql, Transactional } from '../../db/connections.ts';
import { messageOf, TercetError } from '../../shared/errors.ts';
import type { JsonObject } from '../../shared/json/json.ts';
import { parseJson } from '../../shared/json/text.ts';
import { addTo } from '../../shared/lists.ts';
import { KnownRows } from '../../shared/matching/known-rows.ts';
import { RowIndex } from '../../shared/matching/row-index.ts';
import { nameOfSource, type RowSource } from '../../shared/matching/types.ts';
import type { Shape } from '../../shared/schema/model.ts';
import { hintFor } from '../../shared/suggest.ts';
import { DocumentFault } from '../../shared/tables/document-fault.ts';
import { causeOf, isDataError } from '../user-tables/faults.ts';
import { type LiveTable, readTable, typeIn } from '../user-tables/live-tables.ts';
import { currentNamespace, isRefusal, qualified } from '../user-tables/sql.ts';
import type { RowReader } from './row-reader.ts';

type TableSource = Extract<RowSource, { table: string }>;

const BUCKETS = 1 << 14;
const PAGE_SIZE = 2000;
/** Its checksums and its rows must be of one moment, and a `where` must not be able to write. */
const SNAPSHOT = 'BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY; SET LOCAL jit = off';

/**
 * Keeps an index of a table or a view in memory. Rows fall into buckets by their content, Postgres sums each bucket up, and
 * only a bucket whose sum has changed is read again. That takes no trigger, no extension and no right but to read.
 */
export class TableRows implements RowReader {
  private index: RowIndex;
  private sums = new Map<number, string>();
  /** The numbers that the index has given each bucket's rows. */
  private buckets = new Map<number, number[]>();
  /** A query for each row's `json` and `hash`. `$1` is the number of buckets. */
  private readonly selection: { sql: string; parameters: unknown[] };

  private constructor(
    private readonly database: Transactional,
    private readonly source: TableSource,
    private readonly table: LiveTable,
    private readonly key: string[],
  ) {
    this.index = this.emptyIndex();
    this.selection = selectionOf(source, table, key);
  }

  static async open(database: Transactional, source: TableSource): Promise<TableRows> {
    const refusal = (reason: string): TercetError =>
      new TercetError('usage', `Cannot match against ${nameOfSource(source)}: ${reason}`);
    const table = await readTable(
      database,
      qualified(source.schema ?? (await currentNamespace(database)), source.table),
    );
    if (!table) throw refusal("there is no such table or view. Check its name, and the step's databaseUrlEnv.");
    const key = source.key ?? table.primaryKey;
    if (!source.key && key.length !== 1) throw refusal('it has no primary key of one column. Name a column in `key`.');
    const known = table.columns.map(({ name }) => name);
    const filtered = typeof source.where === 'object' ? Object.keys(source.where) : [];
    const named = [...key, ...source.columns.map(({ name }) => name), ...(source.scope ?? []), ...filtered];
    const absent = named.find((name) => !known.includes(name));
    if (absent) throw refusal(`it has no column "${absent}".${hintFor(absent, known)}`);
    const rows = new TableRows(database, source, table, key);
    const { sql, parameters } = rows.selection;
    await database
      .transaction((db) => db.query(`${sql} LIMIT 0`, parameters), SNAPSHOT)
      .catch((error: unknown) => {
        if (!isRefusal(error) && !isDataError(error)) throw error;
        throw refusal(`${messageOf(error)}. Check its \`where\`, and that this database user may SELECT from it.`);
      });
    return rows;
  }

  get keyShape(): Shape {
    const type = typeIn(this.table, this.key[0] as string);
    if (type === 'uuid') return { kind: 'string', format: 'uuid' };
    return { kind: /^(smallint|integer|bigint)$/.test(type) ? 'integer' : 'string' };
  }

  async read(): Promise<KnownRows> {
    const { sql, parameters } = this.selection;
    // Removed rows still take room, and still count towards how common their words are.
    if (this.index.removed > this.index.size) this.forget();
    try {
      await this.database.transaction(async (db) => {
        const text = `SELECT bucket, sum(hash)::text FROM (${sql}) AS hashed GROUP BY bucket`;
        const sums = new Map(
          (await db.query<{ bucket: number; sum: string }>(text, parameters)).map(({ bucket, sum }) => [bucket, sum]),
        );
        const all = new Set([...sums.keys(), ...this.sums.keys()]);
        const changed = [...all].filter((bucket) => sums.get(bucket) !== this.sums.get(bucket));
        if (changed.length > 0) await this.readAgain(db, changed);
        this.sums = sums;
      }, SNAPSHOT);
    } catch (error) {
      if (this.sums.size === 0) this.forget();
      throw error;
    }
    return new KnownRows(this.index, this.source, this.key, this.table.isWritable);
  }

  async insert(values: JsonObject, parent: JsonObject = {}): Promise<JsonObject> {
    const { where, scope = [] } = this.source;
    // A row that its own `where` leaves out would never be found again.
    const required = Object.entries(typeof where === 'object' ? where : {}).map(([name, value]) => [
      name,
      [value].flat()[0],
    ]);
    const scoped = scope.map((name, at) => [name, Object.values(parent)[at]]);
    const row = Object.entries(Object.fromEntries([...required, ...scoped, ...Object.entries(values)]));
    const returned = this.key.map(escapeIdentifier);
    const text = `WITH made AS (INSERT INTO ${this.table.sql} (${row.map(([name]) => escapeIdentifier(name))})
      VALUES (${row.map((_, at) => `$${at + 1}`)}) RETURNING ${returned}) SELECT to_json(made)::text AS key FROM made`;
    const parameters = row.map(([, value]) => (value === null ? null : String(value)));
    const [made] = await this.database.query<{ key: string }>(text, parameters).catch((error: unknown) => {
      throw isDataError(error) ? new DocumentFault(nameOfSource(this.source), causeOf(error)) : error;
    });
    if (!made)
      throw new DocumentFault(nameOfSource(this.source), 'a trigger or a policy kept the row from being written');
    return parseJson(made.key) as JsonObject;
  }

  /** An index that is in use changes all at once, so that nobody finds a row twice or not at all. */
  private async readAgain(db: Sql, changed: number[]): Promise<void> {
    const { sql, parameters } = this.selection;
    const isInUse = this.sums.size > 0;
    if (!isInUse) this.forget();
    const gone = new Map<string, number>();
    for (const bucket of changed)
      for (const number of this.buckets.get(bucket) ?? []) gone.set(this.index.jsonOf(number) ?? '', number);
    const added: { bucket: number; json: string }[] = [];
    const add = (): void => {
      for (const { bucket, json } of added.splice(0)) addTo(this.buckets, bucket, this.index.add(json));
    };

    // A view may repeat a row, whose copies would share its chance. Only a primary key rules that out.
    const distinct = String(this.key) === String(this.table.primaryKey) ? '' : 'DISTINCT';
    const cursor = `DECLARE changed NO SCROLL CURSOR FOR SELECT ${distinct} bucket, json FROM (${sql}) AS hashed
      WHERE bucket IN (SELECT unnest($${parameters.length + 1}::integer[]))`;
    await db.query(cursor, [...parameters, changed]);
    const nextPage = (): Promise<typeof added> => db.query(`FETCH ${PAGE_SIZE} FROM changed`);
    for (let page = await nextPage(); page.length > 0; page = await nextPage()) {
      for (const row of page) if (!gone.delete(row.json)) added.push(row);
      if (!isInUse) add();
    }
    for (const number of gone.values()) this.index.remove(number);
    for (const bucket of isInUse ? changed : []) {
      this.buckets.set(bucket, this.buckets.get(bucket)?.filter((number) => this.index.jsonOf(number)) ?? []);
    }
    add();
  }

  private forget(): void {
    [this.index, this.sums, this.buckets] = [this.emptyIndex(), new Map(), new Map()];
  }

  private emptyIndex(): RowIndex {
    return new RowIndex(this.source.columns.map(({ how }) => how));
  }
}

function selectionOf(source: TableSource, table: LiveTable, key: string[]): { sql: string; parameters: unknown[] } {
  const { columns, scope, where = {}, deletedAt } = source;
  const parameters: unknown[] = [BUCKETS];
  const equal = ([name, value]: [string, unknown]): string => {
    if (value === null) return `${escapeIdentifier(name)} IS NULL`;
    return `${escapeIdentifier(name)} = ANY ($${parameters.push([value].flat())})`;
  };
  const conditions = [
    ...key.map((name) => `${escapeIdentifier(name)} IS NOT NULL`),
    ...(deletedAt ? [equal([deletedAt, null])] : []),
    // The line break ends any comment in it.
    ...(typeof where === 'string' ? [`(${where}\n)`] : Object.entries(where).map(equal)),
  ];
  const lists = [key, columns.map(({ name }) => name), ...(scope ? [scope] : [])];
  const json = `json_build_array(${lists.map((names) => `json_build_array(${names.map(escapeIdentifier)})`)})::text`;
  // Each OFFSET keeps Postgres from working a value out once for every use of it.
  const sql = `SELECT json, hash, (hash & ($1::integer - 1))::integer AS bucket FROM (
    SELECT json, hashtextextended(json COLLATE "C", 0) AS hash FROM (
      SELECT ${json} AS json FROM ${table.sql} WHERE ${conditions.join(' AND ')} OFFSET 0) AS written OFFSET 0) AS hashed`;
  return { sql, parameters };
}
