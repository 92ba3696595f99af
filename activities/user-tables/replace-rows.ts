import { escapeIdentifier } from 'pg';
import type { DataSource, EntityManager } from 'typeorm';
import { codeOf } from '../../shared/errors.ts';
import type { JsonObject } from '../../shared/json/json.ts';
import { stringifyJson } from '../../shared/json/text.ts';
import { itemType, unbounded } from '../../shared/tables/column-types.ts';
import { DocumentFault } from '../../shared/tables/document-fault.ts';
import type { ColumnPlan, TablePlan } from '../../shared/tables/plan.ts';
import { outgrowsBigint } from '../../shared/tables/values.ts';
import { readTables } from './catalog.ts';
import { causeOf, isDataError, placeOfError } from './faults.ts';
import { lock, preferIndexes, qualified, transaction } from './sql.ts';

const VIEW_IN_THE_WAY = '0A000';

interface TableRows {
  table: TablePlan;
  rows: JsonObject[];
}

/** Where the tables are. */
export interface Target {
  dataSource: DataSource;
  namespace: string;
  root: string;
}

/** Replaces all rows of the documents in one transaction. Throws a `DocumentFault` if Postgres refuses the values. */
export async function replaceRows(target: Target, documentIds: string[], tables: TableRows[]): Promise<void> {
  const { dataSource, namespace } = target;
  const root = qualified(namespace, target.root);
  const outgrown = tables.flatMap(outgrownColumns);
  let writing: TableRows | undefined;
  try {
    await transaction(dataSource, async (db) => {
      // Whoever alters the tables holds this lock alone, and so cannot deadlock with a writer.
      await lock(db, outgrown.length > 0 ? 'exclusive' : 'shared', [root]);
      const documentLocks = documentIds.map((id) => `${root} ${id}`);
      await lock(db, 'exclusive', documentLocks);
      for (const [table, column] of outgrown) await widen(db, namespace, table, column);
      await preferIndexes(db);
      await db.query(`DELETE FROM ${root} WHERE _document = ANY($1)`, [documentIds]);
      for (writing of tables) await insert(db, namespace, writing);
      writing = undefined;
    });
  } catch (error) {
    if (!isDataError(error)) throw error;
    // A page is written again one by one, so only a single document's fault is worth tracing to its column.
    const place = writing && documentIds.length === 1 ? await placeOf(target, writing, error) : target.root;
    throw new DocumentFault(place, causeOf(error));
  }
}

async function insert(db: EntityManager, namespace: string, { table, rows }: TableRows): Promise<void> {
  if (rows.length === 0) return;
  const own = ['_id', '_document', '_position', ...(table.parent === undefined ? [] : ['_parent_id'])];
  const names = [...own, ...table.columns.map(({ name }) => escapeIdentifier(name))].join(', ');
  const fields = ['_id uuid, _document text, _position integer, _parent_id uuid', ...table.columns.map(field)];
  await db.query(
    `INSERT INTO ${qualified(namespace, table.name)} (${names})
     SELECT ${names} FROM json_to_recordset($1) AS given(${fields.join(', ')})`,
    [stringifyJson(rows)],
  );
}

/** Integers are read as numeric, which takes any spelling (`1e3`) and suits the column before and after widening. */
function field({ name, type }: ColumnPlan): string {
  return `${escapeIdentifier(name)} ${unbounded(type)}`;
}

function outgrownColumns({ table, rows }: TableRows): [table: string, column: ColumnPlan][] {
  return table.columns
    .filter(({ name, type }) => itemType(type) === 'bigint' && rows.some((row) => outgrowsBigint(row[name] ?? null)))
    .map((column) => [table.name, column]);
}

async function widen(db: EntityManager, namespace: string, table: string, { name, type }: ColumnPlan): Promise<void> {
  const [existing] = await readTables(db, namespace, [table]);
  if (!existing?.columns.some((column) => column.name === name && column.type === type)) return;
  try {
    await db.query(
      `ALTER TABLE ${qualified(namespace, table)} ALTER ${escapeIdentifier(name)} TYPE ${unbounded(type)}`,
    );
  } catch (error) {
    if (codeOf(error) !== VIEW_IN_THE_WAY) throw error;
    throw new DocumentFault(`${table}.${name}`, `a value needs numeric instead of bigint, but ${causeOf(error)}`);
  }
}

function placeOf({ dataSource, namespace }: Target, { table, rows }: TableRows, error: unknown): Promise<string> {
  const probes = table.columns.map((column) => ({
    column: column.name,
    from: `json_to_recordset($1) AS given(${field(column)})`,
    values: rows.map((row) => row[column.name]),
  }));
  return placeOfError(dataSource, error, { name: table.name, sql: qualified(namespace, table.name) }, probes);
}
