import type { Sql } from '../../../db/connections.ts';

// Tells the column of a field that has left the schema from one that the application has added.

export async function readMadeColumns(db: Sql, table: string): Promise<string[]> {
  const [row] = await db.query<{ names: string[] }>('SELECT names FROM tercet.stored_columns WHERE relation = $1', [
    table,
  ]);
  return row?.names ?? [];
}

export async function saveMadeColumns(db: Sql, table: string, names: string[]): Promise<void> {
  await db.query(
    `INSERT INTO tercet.stored_columns AS known VALUES ($1, $2)
     ON CONFLICT (relation) DO UPDATE SET names = $2 WHERE known.names <> $2`,
    [table, names],
  );
}
