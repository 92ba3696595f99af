import { once, setMaxListeners } from 'node:events';
import { resolve } from 'node:path';
import type { Client } from '@temporalio/client';
import type { Resources } from '../activities/runtime/resources.ts';
import type { Database } from '../db/database.ts';
import { readEnvironment } from '../loader/environment.ts';
import { remember } from '../shared/async/remember.ts';
import { TercetError } from '../shared/errors.ts';
import type { Environment } from '../shared/pipeline/variables.ts';
import {
  configuredTemporal,
  embeddedTemporal,
  type TemporalSettings,
  unreachableTemporal,
} from '../workers/temporal-settings.ts';
import type { PageImages } from './documents/page-images.ts';
import {
  acquireServers,
  type ServerLease,
  type ServerName,
  type ServerRequest,
  stopServers,
} from './own-servers/acquire.ts';

export { temporalProgram } from './own-servers/temporal-program.ts';

export interface ConnectOptions {
  /** Settings such as `TEMPORAL_ADDRESS`, `TERCET_DATABASE_URL` and API keys, over the process's own and `.env`. */
  env?: Environment;
  /** Gets what users should know but need not act on. Default: written to standard error. */
  onNotice?: (message: string) => void;
}

interface Closable {
  close(): unknown;
}

const CONNECT_TIMEOUT_MS = 3000;

/** The servers that the settings name, or else tercet's own. Each is started and connected to on first use. */
export class Servers {
  /** Aborts when tercet's own servers are stopped while in use. */
  readonly lost: AbortSignal;
  private readonly losing = new AbortController();
  private readonly leases = new Map<ServerName, Promise<ServerLease>>();
  private readonly opened = new Map<string, Promise<Closable>>();
  private isClosed = false;

  private constructor(
    readonly env: Environment,
    readonly options: Required<ConnectOptions>,
    private readonly ports: ServerRequest['ports'],
  ) {
    this.lost = this.losing.signal;
    setMaxListeners(0, this.lost); // Every request that waits listens to it.
  }

  static async at(options: ConnectOptions = {}, ports?: ServerRequest['ports']): Promise<Servers> {
    const { env = {}, onNotice = (message) => console.error(message) } = options;
    return new Servers({ ...(await readEnvironment()), ...env }, { env, onNotice }, ports);
  }

  get home(): string {
    return resolve(this.env.TERCET_HOME || '.tercet');
  }

  async databaseUrl(): Promise<string> {
    return this.env.TERCET_DATABASE_URL || ((await this.lease('postgres')).databaseUrl as string);
  }

  async temporal(): Promise<TemporalSettings & { uiUrl?: string }> {
    if (this.env.TEMPORAL_ADDRESS) return configuredTemporal(this.env);
    const { temporalAddress, uiUrl } = await this.lease('temporal');
    return { ...embeddedTemporal(temporalAddress as string), uiUrl };
  }

  database(): Promise<Database> {
    return this.open('database', async () => {
      const [{ Database }, url] = await Promise.all([import('../db/database.ts'), this.databaseUrl()]);
      return Database.open(url, this.env);
    });
  }

  async client(): Promise<Client> {
    const { client } = await this.open('client', async () => {
      const [sdk, settings] = await Promise.all([import('@temporalio/client'), this.temporal()]);
      const connection = await sdk.Connection.connect({
        ...settings.connection,
        connectTimeout: CONNECT_TIMEOUT_MS,
      }).catch((error: unknown) => Promise.reject(unreachableTemporal(settings, error)));
      return { client: new sdk.Client({ connection, namespace: settings.namespace }), close: () => connection.close() };
    });
    return client;
  }

  /** The way to the user's tables, for a client that is no worker. */
  resources(): Promise<Resources> {
    return this.open('resources', async () => {
      const [{ Resources }, database] = await Promise.all([
        import('../activities/runtime/resources.ts'),
        this.database(),
      ]);
      return new Resources(database, this.options.onNotice);
    });
  }

  pageImages(): Promise<PageImages> {
    return this.open('pageImages', async () => {
      const [{ PageImages }, database] = await Promise.all([import('./documents/page-images.ts'), this.database()]);
      return new PageImages(database);
    });
  }

  /** Rejects once `lost` has aborted. */
  async untilLost(): Promise<never> {
    if (!this.lost.aborted) await once(this.lost, 'abort');
    throw this.lost.reason;
  }

  /** Stops tercet's own servers now. False when none ran. */
  stop(): Promise<boolean> {
    return stopServers(this.home);
  }

  async close(): Promise<void> {
    this.isClosed = true;
    // What needs the database was opened after it.
    const opened = [...this.opened.values()].reverse();
    this.opened.clear();
    await Promise.allSettled(opened.map(async (one) => (await one).close()));
    await Promise.allSettled([...this.leases.values()].map(async (lease) => (await lease).release()));
  }

  /** A program outlives an outage, so after a failure its next call tries again. */
  private open<Value extends Closable>(name: string, make: () => Promise<Value>): Promise<Value> {
    return remember(this.opened, name, make) as Promise<Value>;
  }

  private async lease(name: ServerName): Promise<ServerLease> {
    if (this.isClosed) throw new TercetError('usage', 'This connection is closed. Call connect() again.');
    const { home, ports, options } = this;
    return remember(this.leases, name, async () => {
      const lease = await acquireServers({ home, need: [name], ports, onNotice: options.onNotice });
      const stopped = new TercetError('server', 'The servers were stopped. Nothing is lost: run the command again.');
      void lease.ended.then(() => this.isClosed || this.losing.abort(stopped));
      return lease;
    });
  }
}
