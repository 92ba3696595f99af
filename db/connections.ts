import pg from 'pg';
import { messageOf, TercetError } from '../shared/errors.ts';

export interface Sql {
  query<Row>(text: string, parameters?: unknown[]): Promise<Row[]>;
}

/** A database that can also do several things, all or nothing. */
export interface Transactional extends Sql {
  /** @param begin the statements that start it. */
  transaction<Value>(work: (sql: Sql) => Promise<Value>, begin?: string): Promise<Value>;
}

export const CONNECTION = { application_name: 'tercet', keepAlive: true, connectionTimeoutMillis: 10_000 };

/** A pool of connections to one PostgreSQL database. */
export class Connections implements Transactional {
  private readonly busy = new Set<pg.PoolClient>();
  private readonly pool: pg.Pool;

  constructor(
    readonly url: string,
    types?: pg.CustomTypesConfig,
  ) {
    this.pool = new pg.Pool({ ...CONNECTION, connectionString: url, types });
    // A lost connection fails its query, and leaves the pool. Unheard, its event would end the process.
    this.pool.on('error', () => {}).on('connect', (client) => client.on('error', () => {}));
    this.pool.on('acquire', (client) => this.busy.add(client)).on('release', (_, client) => this.busy.delete(client));
  }

  /** @param setting names where the URL came from, since the URL itself may hold a password. */
  async connect(setting: string): Promise<this> {
    if (!/^postgres(ql)?:\/\//i.test(this.url)) {
      throw new TercetError('usage', `${setting} must be a URL such as postgres://user:password@host:5432/database.`);
    }
    try {
      (await this.pool.connect()).release();
      return this;
    } catch (error) {
      const message = `Cannot connect to PostgreSQL (${messageOf(error)}). Check that it runs, and check ${setting}.`;
      throw new TercetError('server', message, { cause: error });
    }
  }

  async query<Row>(text: string, parameters?: unknown[]): Promise<Row[]> {
    return (await this.pool.query(text, parameters)).rows;
  }

  async transaction<Value>(work: (sql: Sql) => Promise<Value>, begin = 'BEGIN'): Promise<Value> {
    const client = await this.pool.connect();
    let isBroken = false;
    try {
      await client.query(begin);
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
