import pg from 'pg';
import { codeOf, messageOf, TercetError } from '../shared/errors.ts';
import { databaseFaultOf, noteOrigin, type Origin } from '../shared/jobs/database-faults.ts';
import { ABANDONED_MS, Session } from './session.ts';

export interface Sql {
  /** @param name only for a statement that is so frequent that planning it each time counts, and whose text never varies. */
  query<Row>(text: string, parameters?: unknown[], name?: string): Promise<Row[]>;
}

/** A database that can also do several things, all or nothing. */
export interface Transactional extends Sql {
  /** @param begin the statements that start it. */
  transaction<Value>(work: (sql: Sql) => Promise<Value>, begin?: string): Promise<Value>;
}

export const CONNECTION = { application_name: 'tercet', keepAlive: true, connectionTimeoutMillis: 10_000 };

const SERVER = `SELECT current_setting('server_version_num') AS number, pg_backend_pid() AS process`;
const READ_ONLY = '25006';
const OLDEST_VERSION = 14;
const POOL = { usual: 10, least: 2 };
/** Poolers say so under other codes than PostgreSQL's own. */
const TOO_MANY = {
  code: '53300',
  words: /too many (clients|connections)|max[ _]client|no more connections|query_wait_timeout/i,
};

/** With `sslmode` as psql reads it: `require` encrypts without checking the certificate, and `verify-full` checks it. */
export function asPsqlReads(url: string): string {
  // `no-verify` is the driver's own word, which it forgets in that mode.
  return /[?&]sslmode=(?!no-verify)/.test(url) && !/[?&]uselibpqcompat=/.test(url) ? `${url}&uselibpqcompat=true` : url;
}

/** A pool of connections to one PostgreSQL database. */
export class Connections implements Transactional {
  /** The server's major version, once it is connected. */
  version = 0;
  /** Not behind a pooler, which may give each statement to another of the server's sessions. */
  private keepsPlans = false;
  private readonly busy = new Set<pg.PoolClient>();
  private readonly sessions = new WeakMap<pg.PoolClient, Session>();
  private readonly pool: pg.Pool;
  protected readonly origin: Origin = { setting: 'TERCET_DATABASE_URL', isOwn: false };

  constructor(
    readonly url: string,
    types?: pg.CustomTypesConfig,
  ) {
    const settings = { ...CONNECTION, connectionString: asPsqlReads(url) };
    this.pool = new pg.Pool({ ...settings, types, max: poolSizeIn(url) });
    // A lost connection fails its query, and leaves the pool. Unheard, its event would end the process.
    this.pool.on('error', () => {}).on('connect', (client) => client.on('error', () => {}));
    this.pool.on('connect', (client) => this.sessions.set(client, new Session(client, settings)));
    this.pool.on('acquire', (client) => this.busy.add(client)).on('release', (_, client) => this.busy.delete(client));
  }

  /** @param setting names where the URL came from, since the URL itself may hold a password. */
  async connect(setting: string): Promise<this> {
    if (!/^postgres(ql)?:\/\//i.test(this.url)) {
      throw new TercetError('usage', `${setting} must be a URL such as postgres://user:password@host:5432/database.`);
    }
    this.origin.setting = setting;
    if (!(poolSizeIn(this.url) >= POOL.least)) {
      throw new TercetError('usage', `pool_size in ${setting} must be a whole number from ${POOL.least}.`);
    }
    try {
      await this.withSession(async (session) => {
        const [server] = await session.query<{ number: string; process: number }>(SERVER);
        this.version = Math.floor(Number(server?.number) / 10_000);
        this.keepsPlans = session.endsAt(server?.process);
      });
    } catch (error) {
      const fault = databaseFaultOf(error);
      const remedy = /certificate|altnames/i.test(messageOf(error))
        ? `Name its authority with sslrootcert=FILE in ${setting}, or encrypt without checking it by sslmode=require`
        : `Check that it runs, and check ${setting}`;
      const message = fault
        ? `Cannot connect to PostgreSQL with ${setting}: ${fault.message}`
        : `Cannot connect to PostgreSQL (${messageOf(error)}). ${remedy}.`;
      throw new TercetError('server', message, { cause: error });
    }
    if (this.version >= OLDEST_VERSION) return this;
    await this.close();
    throw new TercetError(
      'usage',
      `${setting} leads to PostgreSQL ${this.version}, and tercet needs ${OLDEST_VERSION} or later. Upgrade it.`,
    );
  }

  query<Row>(text: string, parameters?: unknown[], name?: string): Promise<Row[]> {
    return this.withSession((session) => session.query<Row>(text, parameters, this.keepsPlans ? name : undefined));
  }

  transaction<Value>(work: (sql: Sql) => Promise<Value>, begin = 'BEGIN'): Promise<Value> {
    return this.withSession(async (session) => {
      await session.query(`${begin}; SET LOCAL idle_in_transaction_session_timeout = ${ABANDONED_MS}`);
      session.isInTransaction = true;
      const value = await work({ query: (text, parameters) => session.query(text, parameters) });
      await session.query('COMMIT');
      session.isInTransaction = false;
      return value;
    });
  }

  /** Work under way fails, since a server that hangs must not keep the process. */
  close(): Promise<void> {
    for (const client of this.busy) void client.end();
    return this.pool.end();
  }

  private async withSession<Value>(work: (session: Session) => Promise<Value>): Promise<Value> {
    const client = await this.pool.connect().catch((error: unknown) => this.fail(error));
    const session = this.sessions.get(client) as Session;
    let isSound = true;
    try {
      return await work(session);
    } catch (error) {
      // A session stays read-only, or on the former primary, when new ones no longer are.
      isSound = session.isInTransaction && (await session.rollBack()) && codeOf(error) !== READ_ONLY;
      return this.fail(error);
    } finally {
      client.release(!isSound);
    }
  }

  protected fail(error: unknown): never {
    this.note(error);
    throw error;
  }

  protected note(error: unknown): void {
    const isBusy =
      error instanceof pg.DatabaseError &&
      ['XX000', '08P01'].includes(error.code ?? '') &&
      TOO_MANY.words.test(error.message);
    if (isBusy) error.code = TOO_MANY.code;
    noteOrigin(error, this.origin);
  }
}

/** Not a number if it is not a whole one. */
function poolSizeIn(url: string): number {
  const [, given = String(POOL.usual)] = /[?&]pool_size=([^&]*)/.exec(url) ?? [];
  return /^\d+$/.test(given) ? Number(given) : Number.NaN;
}
