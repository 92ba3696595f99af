import { once, setMaxListeners } from 'node:events';
import { resolve } from 'node:path';
import type { Client, Connection } from '@temporalio/client';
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

const CONNECT_TIMEOUT_MS = 3000;

/** The servers that the settings name, or else tercet's own. Each is started and connected to on first use. */
export class Servers {
  /** Aborts when tercet's own servers are stopped while in use. */
  readonly lost: AbortSignal;
  private readonly losing = new AbortController();
  private readonly leases = new Map<ServerName, Promise<ServerLease>>();
  private opened: {
    database?: Promise<Database>;
    client?: Promise<Client>;
    resources?: Promise<Resources>;
    pageImages?: Promise<PageImages>;
  } = {};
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
    this.opened.database ??= Promise.all([import('../db/database.ts'), this.databaseUrl()]).then(
      ([{ Database }, url]) => Database.open(url, this.env),
    );
    return this.unlessItFails('database', this.opened.database);
  }

  client(): Promise<Client> {
    this.opened.client ??= Promise.all([import('@temporalio/client'), this.temporal()]).then(
      async ([sdk, settings]) => {
        const connection = await sdk.Connection.connect({
          ...settings.connection,
          connectTimeout: CONNECT_TIMEOUT_MS,
        }).catch((error: unknown) => Promise.reject(unreachableTemporal(settings, error)));
        return new sdk.Client({ connection, namespace: settings.namespace });
      },
    );
    return this.unlessItFails('client', this.opened.client);
  }

  /** The way to the user's tables, for a client that is no worker. */
  resources(): Promise<Resources> {
    this.opened.resources ??= Promise.all([import('../activities/runtime/resources.ts'), this.database()]).then(
      ([{ Resources }, database]) => new Resources(database, this.options.onNotice),
    );
    return this.unlessItFails('resources', this.opened.resources);
  }

  pageImages(): Promise<PageImages> {
    this.opened.pageImages ??= Promise.all([import('./documents/page-images.ts'), this.database()]).then(
      ([{ PageImages }, database]) => new PageImages(database),
    );
    return this.unlessItFails('pageImages', this.opened.pageImages);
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
    const { database, client, resources, pageImages } = this.opened;
    this.opened = {};
    await Promise.allSettled([
      pageImages?.then((opened) => opened.close()),
      resources?.then((opened) => opened.close()),
      database?.then((opened) => opened.close()),
      client?.then(({ connection }) => (connection as Connection).close()),
    ]);
    await Promise.allSettled([...this.leases.values()].map(async (lease) => (await lease).release()));
  }

  /** A program outlives an outage, so its next call tries again. */
  private unlessItFails<Value>(name: keyof Servers['opened'], opening: Promise<Value>): Promise<Value> {
    opening.catch(() => {
      if (this.opened[name] === opening) this.opened[name] = undefined;
    });
    return opening;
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
