import pg from 'pg';
import { parseJson } from '../shared/json/text.ts';
import { openPool } from './connect.ts';
import { migrate } from './migrate.ts';

export interface Sql {
  query<Row>(text: string, parameters?: unknown[]): Promise<Row[]>;
}

const { JSON: JSON_TYPE, INT8, NUMERIC } = pg.types.builtins;
const types = new pg.TypeOverrides();
types.setTypeParser(JSON_TYPE, parseJson);
types.setTypeParser(INT8, Number);
types.setTypeParser(NUMERIC, Number);

/** tercet's own tables, in the Postgres schema `tercet`. */
export class Database implements Sql {
  /** Made up when the tables were. It keeps apart the task queues of databases that share a Temporal namespace. */
  id = '';
  private readonly busy = new Set<pg.PoolClient>();

  private constructor(
    readonly url: string,
    private readonly pool: pg.Pool,
  ) {
    pool.on('acquire', (client) => this.busy.add(client)).on('release', (_, client) => this.busy.delete(client));
  }

  static async open(url: string): Promise<Database> {
    const database = new Database(url, await openPool(url, 'TERCET_DATABASE_URL', types));
    try {
      await migrate(database.pool, url);
      database.id = (await database.pool.query('SELECT id FROM tercet.database')).rows[0].id;
    } catch (error) {
      await database.close();
      throw error;
    }
    return database;
  }

  async query<Row>(text: string, parameters?: unknown[]): Promise<Row[]> {
    return (await this.pool.query(text, parameters)).rows;
  }

  async transaction<Value>(work: (sql: Sql) => Promise<Value>): Promise<Value> {
    const client = await this.pool.connect();
    let isBroken = false;
    try {
      await client.query('BEGIN');
      const value = await work({ query: async (text, parameters) => (await client.query(text, parameters)).rows });
      await client.query('COMMIT');
      return value;
    } catch (error) {
      await client.query('ROLLBACK').catch(() => {
        isBroken = true;
      });
      throw error;
    } finally {
      client.release(isBroken);
    }
  }

  /** Work under way fails, since a server that hangs must not keep the process. */
  close(): Promise<void> {
    for (const client of this.busy) void client.end();
    return this.pool.end();
  }
}

/** Holds a lock on a name until the transaction ends. */
export async function lock(sql: Sql, name: string): Promise<void> {
  await sql.query('SELECT pg_advisory_xact_lock(hashtextextended($1, 0))', [`tercet ${name}`]);
}
