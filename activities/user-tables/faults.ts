import type { Sql, Transactional } from '../../db/connections.ts';
import { codeOf, messageOf } from '../../shared/errors.ts';
import { stringifyJson } from '../../shared/json/text.ts';

/** SQLSTATEs that a document's values cause: bad data, a constraint, a limit, a trigger's exception. */
const DATA_ERROR = /^(22|23|54|P0001)/;

/** Has Postgres read one column's values, as JSON records in `$1`. */
interface Probe {
  column: string;
  from: string;
  values: unknown[];
}

export function isDataError(error: unknown): boolean {
  return DATA_ERROR.test(codeOf(error) ?? '');
}

/** The column at fault. Postgres names none for a value that it cannot read, so each is offered to it alone. */
export async function placeOfError(
  database: Transactional,
  error: unknown,
  table: { name: string; sql: string },
  probes: Probe[],
): Promise<string> {
  const { column, constraint } = error as { column?: string; constraint?: string };
  const named = (columns: string[]): string => columns.map((name) => `${table.name}.${name}`).join(', ') || table.name;
  if (column) return named([column]);
  if (constraint) return named(await constrainedColumns(database, table.sql, constraint));
  for (const { column, from, values } of probes) {
    try {
      await database.query(`SELECT FROM ${from}`, [stringifyJson(values.map((value) => ({ [column]: value })))]);
    } catch (refusal) {
      if (!isDataError(refusal)) throw refusal;
      if (messageOf(refusal) === messageOf(error)) return named([column]);
    }
  }
  return table.name;
}

export function causeOf(error: unknown): string {
  const { detail } = error as { detail?: string };
  // A constraint's detail repeats the whole row.
  const explains = detail && !codeOf(error)?.startsWith('23');
  return explains ? `${messageOf(error)} (${detail.replace(/\.$/, '')})` : messageOf(error);
}

/** The columns that a constraint or a unique index covers. */
async function constrainedColumns(db: Sql, table: string, constraint: string): Promise<string[]> {
  const columns = await db.query<{ name: string }>(
    `SELECT attname AS name FROM pg_attribute WHERE attrelid = $1::regclass AND attnum IN (
       SELECT unnest(conkey) FROM pg_constraint WHERE conrelid = attrelid AND conname = $2
       UNION SELECT unnest(indkey) FROM pg_index JOIN pg_class i ON i.oid = indexrelid
         WHERE indrelid = attrelid AND i.relname = $2)
     ORDER BY attnum`,
    [table, constraint],
  );
  return columns.map(({ name }) => name);
}
