import type { EntityManager } from 'typeorm';

/** A Postgres schema, by its name as SQL. IF NOT EXISTS would need the right to create one even where it exists. */
export async function createNamespace(db: EntityManager, sqlName: string): Promise<void> {
  const [{ missing }] = await db.query('SELECT to_regnamespace($1) IS NULL AS missing', [sqlName]);
  if (missing) await db.query(`CREATE SCHEMA ${sqlName}`);
}

/** Makes sure of the schema `tercet`, and keeps others from setting it up until the transaction ends. */
export async function claimOwnNamespace(db: EntityManager): Promise<void> {
  await db.query(`SELECT pg_advisory_xact_lock(hashtextextended('tercet migrations', 0))`);
  await createNamespace(db, 'tercet');
}
