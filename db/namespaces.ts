import type { Sql } from './connections.ts';

/** A Postgres schema, by its name as SQL. IF NOT EXISTS would need the right to create one even where it exists. */
export async function createNamespace(db: Sql, sqlName: string): Promise<void> {
  const [found] = await db.query<{ missing: boolean }>('SELECT to_regnamespace($1) IS NULL AS missing', [sqlName]);
  if (found?.missing) await db.query(`CREATE SCHEMA ${sqlName}`);
}

/** Makes sure of the schema `tercet`, and keeps others from setting it up until the transaction ends. */
export async function claimOwnNamespace(db: Sql): Promise<void> {
  await db.query(`SELECT pg_advisory_xact_lock(hashtextextended('tercet migrations', 0))`);
  await createNamespace(db, 'tercet');
}
