import pg from 'pg';
import { parseJson } from '../shared/json/text.ts';
import { Connections, type Sql } from './connections.ts';
import { migrate } from './migrate.ts';

export type { Sql };

const { JSON: JSON_TYPE, INT8, NUMERIC } = pg.types.builtins;
const types = new pg.TypeOverrides();
types.setTypeParser(JSON_TYPE, parseJson);
types.setTypeParser(INT8, Number);
types.setTypeParser(NUMERIC, Number);

/** tercet's own tables, in the Postgres schema `tercet`. */
export class Database extends Connections {
  /** Made up when the tables were. It keeps apart the task queues of databases that share a Temporal namespace. */
  id = '';

  static async open(url: string): Promise<Database> {
    const database = await new Database(url, types).connect('TERCET_DATABASE_URL');
    try {
      await migrate(database);
      database.id = (await database.query<{ id: string }>('SELECT id FROM tercet.database'))[0]?.id ?? '';
    } catch (error) {
      await database.close();
      throw error;
    }
    return database;
  }
}

/** Holds a lock on a name until the transaction ends. */
export async function lock(sql: Sql, name: string): Promise<void> {
  await sql.query('SELECT pg_advisory_xact_lock(hashtextextended($1, 0))', [`tercet ${name}`]);
}
