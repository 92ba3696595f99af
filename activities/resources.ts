import type { DataSource } from 'typeorm';
import { openDataSource } from '../shared/db/connect.ts';
import type { Database } from '../shared/db/database.ts';
import { digestOf } from '../shared/digest.ts';
import { TercetError } from '../shared/errors.ts';
import type { CallRecord } from '../shared/extraction/call-record.ts';
import type { StoreStep } from '../shared/pipeline/steps.ts';
import type { Environment } from '../shared/pipeline/variables.ts';
import { Lane, type Limits } from './calls/lane.ts';
import type { Model } from './calls/model.ts';
import { remember } from './remember.ts';

/** What all jobs of a process share: the database, the lanes to the models, and connections for stored rows. */
export class Resources {
  private readonly lanes = new Map<string, Lane>();
  private readonly targets = new Map<string, Promise<DataSource>>();
  private readonly told = new Set<string>();

  constructor(
    readonly database: Database,
    readonly onNotice: (message: string) => void,
    readonly onCall?: (pipeline: string, call: CallRecord) => void,
  ) {}

  tellOnce(message: string): void {
    if (!this.told.has(message)) this.onNotice(message);
    this.told.add(message);
  }

  /** Limits are shared by all that give the same model the same limits, in any job and any worker. */
  laneOf({ endpoint, settings }: Model): Lane {
    const { model, concurrency, requestsPerMinute, tokensPerMinute } = settings;
    return this.laneNamed([endpoint, model], { concurrency, requestsPerMinute, tokensPerMinute });
  }

  laneNamed(names: string[], limits: Limits): Lane {
    const name = digestOf([names, limits]);
    const lane = this.lanes.get(name) ?? new Lane(this.database, name, limits);
    this.lanes.set(name, lane);
    return lane;
  }

  async targetOf({ name, databaseUrlEnv }: StoreStep, env: Environment): Promise<DataSource> {
    const url = databaseUrlEnv ? env[databaseUrlEnv] : this.database.url;
    if (!url) {
      const remedy = 'Set it to a PostgreSQL URL, in the environment or in .env';
      throw new TercetError('usage', `Step "${name}" stores in ${databaseUrlEnv}, which is not set. ${remedy}.`);
    }
    return remember(this.targets, url, () => openDataSource(url, databaseUrlEnv ?? 'TERCET_DATABASE_URL'));
  }

  async close(): Promise<void> {
    await Promise.allSettled([
      ...[...this.lanes.values()].map((lane) => lane.close()),
      ...[...this.targets.values()].map(async (target) => (await target).destroy()),
    ]);
  }
}
