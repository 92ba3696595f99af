import { hash } from 'node:crypto';
import { escapeIdentifier } from 'pg';
import type { Sql, Transactional } from '../../db/connections.ts';
import { codeOf, TercetError } from '../../shared/errors.ts';

/** Whether the database will not have a change: no privilege, read-only, a view in the way, a limit. */
export function isRefusal(error: unknown): boolean {
  return /^(42|0A|2B|54|25006)/.test(codeOf(error) ?? '');
}

/** A table's name as SQL. Always qualified, since the search path may hold another table of that name. */
export function qualified(namespace: string, table: string): string {
  return `${escapeIdentifier(namespace)}.${escapeIdentifier(table)}`;
}

export function transaction<Result>(database: Transactional, work: (db: Sql) => Promise<Result>): Promise<Result> {
  // Whatever the server's default, a statement must see what was committed while we waited for a lock.
  const begin = `BEGIN ISOLATION LEVEL READ COMMITTED; SET LOCAL TimeZone = 'UTC'; SET LOCAL DateStyle = 'ISO'`;
  return database.transaction(work, begin);
}

/** The connection's current schema. For a role named tercet that would be tercet's own, which is passed over. */
export async function currentNamespace(db: Sql): Promise<string> {
  const [{ name } = { name: null }] = await db.query<{ name: string | null }>(
    `SELECT (array_remove(current_schemas(false), 'tercet'))[1] AS name`,
  );
  if (name !== null) return name;
  throw new TercetError(
    'usage',
    'The database has no schema to store tables in. Create one, and put it on the search_path of the connection.',
  );
}

/** Holds an advisory lock on each name until the transaction ends. All take them in one order, so none deadlock. */
export async function lock(db: Sql, names: string[]): Promise<void> {
  const keys = names.map((name) => String(hash('sha256', `tercet store ${name}`, 'buffer').readBigInt64BE())).sort();
  await db.query(`SELECT pg_advisory_xact_lock(key) FROM unnest($1::bigint[]) AS key`, [keys]);
}

/** Postgres plans its foreign-key lookups once. Planned for a small table, they would scan it for every row later. */
export async function preferIndexes(db: Sql): Promise<void> {
  await db.query('SET LOCAL enable_seqscan = off; SET LOCAL jit = off');
}
