import pg from 'pg';
import { codeOf, messageOf, TercetError } from '../shared/errors.ts';
import { databaseFaultOf, noteOrigin, type Origin } from '../shared/jobs/database-faults.ts';

export interface Sql {
  query<Row>(text: string, parameters?: unknown[]): Promise<Row[]>;
}

/** A database that can also do several things, all or nothing. */
export interface Transactional extends Sql {
  /** @param begin the statements that start it. */
  transaction<Value>(work: (sql: Sql) => Promise<Value>, begin?: string): Promise<Value>;
}

export const CONNECTION = { application_name: 'tercet', keepAlive: true, connectionTimeoutMillis: 10_000 };

const READ_ONLY = '25006';

/** A pool of connections to one PostgreSQL database. */
export class Connections implements Transactional {
  private readonly busy = new Set<pg.PoolClient>();
  private readonly pool: pg.Pool;
  protected readonly origin: Origin = { setting: 'TERCET_DATABASE_URL', isOwn: false };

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
    this.origin.setting = setting;
    try {
      (await this.pool.connect().catch((error: unknown) => this.fail(error))).release();
      return this;
    } catch (error) {
      const fault = databaseFaultOf(error);
      const message = fault
        ? `Cannot connect to PostgreSQL with ${setting}: ${fault.message}`
        : `Cannot connect to PostgreSQL (${messageOf(error)}). Check that it runs, and check ${setting}.`;
      throw new TercetError('server', message, { cause: error });
    }
  }

  async query<Row>(text: string, parameters?: unknown[]): Promise<Row[]> {
    return (await this.pool.query(text, parameters).catch((error: unknown) => this.fail(error))).rows;
  }

  async transaction<Value>(work: (sql: Sql) => Promise<Value>, begin = 'BEGIN'): Promise<Value> {
    const client = await this.pool.connect().catch((error: unknown) => this.fail(error));
    let isBroken = false;
    try {
      await client.query(begin);
      const value = await work({ query: async (text, parameters) => (await client.query(text, parameters)).rows });
      await client.query('COMMIT');
      return value;
    } catch (error) {
      // A session stays read-only, or on the former primary, when new ones no longer are.
      isBroken = codeOf(error) === READ_ONLY;
      await client.query('ROLLBACK').catch(() => {
        isBroken = true;
      });
      return this.fail(error);
    } finally {
      client.release(isBroken);
    }
  }

  /** Work under way fails, since a server that hangs must not keep the process. */
  close(): Promise<void> {
    for (const client of this.busy) void client.end();
    return this.pool.end();
  }

  protected fail(error: unknown): never {
    noteOrigin(error, this.origin);
    throw error;
  }
}
