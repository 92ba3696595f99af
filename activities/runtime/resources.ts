import { Connections, type Transactional } from '../../db/connections.ts';
import type { Database } from '../../db/database.ts';
import { remember } from '../../shared/async/remember.ts';
import { takingTurns } from '../../shared/async/turns.ts';
import { digestOf } from '../../shared/digest.ts';
import { TercetError } from '../../shared/errors.ts';
import type { CallRecord } from '../../shared/extraction/call-record.ts';
import type { MatchStep, StoreStep } from '../../shared/pipeline/steps.ts';
import type { Environment } from '../../shared/pipeline/variables.ts';
import { CallLimiter, type Limits } from '../calls/call-limiter.ts';
import type { Model } from '../calls/model.ts';
import { FunctionRunner } from '../functions/function-runner.ts';
import type { FollowedRows } from '../matching/row-reader.ts';
import { FileReaders } from './file-readers.ts';
import { MemoryBudget } from './memory-budget.ts';

/** What a worker counts for its metrics. */
export interface Meters {
  onCall(pipeline: string, call: CallRecord): void;
  /** With the time that each document has taken from its arrival to its end. */
  onResults(pipeline: string, seconds: number[]): void;
  onDelivery(pipeline: string, outcome: 'delivered' | 'retried' | 'failed'): void;
}

/** What all jobs of a process share: the database, the limiters of the models, users' functions, and the way to the user's tables. */
export class Resources {
  readonly memory = MemoryBudget.ofProcess();
  readonly readers = new FileReaders();
  readonly functions = new FunctionRunner((message) => this.onNotice(message));
  /** Runs work that makes matched rows, after all such work before it. */
  readonly creatingRows = takingTurns();
  private readonly limiters = new Map<string, CallLimiter>();
  private readonly targets = new Map<string, Promise<Connections>>();
  private readonly followed = new Map<string, Promise<FollowedRows>>();

  constructor(
    readonly database: Database,
    readonly onNotice: (message: string) => void,
    readonly meters?: Meters,
  ) {}

  /** Limits are shared by all that give the same model the same limits, in any job and any worker. */
  limiterOf({ endpoint, settings }: Model): CallLimiter {
    const { model, concurrency, requestsPerMinute, tokensPerMinute } = settings;
    return this.limiterNamed([endpoint, model], { concurrency, requestsPerMinute, tokensPerMinute });
  }

  limiterNamed(names: string[], limits: Limits): CallLimiter {
    const name = digestOf([names, limits]);
    const limiter = this.limiters.get(name) ?? new CallLimiter(this.database, name, limits);
    this.limiters.set(name, limiter);
    return limiter;
  }

  /** The index of a matched table is built once, and kept for later jobs. */
  followedRows(name: string, open: () => Promise<FollowedRows>): Promise<FollowedRows> {
    return remember(this.followed, name, open);
  }

  async targetOf({ name, type, databaseUrlEnv }: StoreStep | MatchStep, env: Environment): Promise<Transactional> {
    const url = databaseUrlEnv ? env[databaseUrlEnv] : this.database.url;
    if (!url) {
      const remedy = 'Set it to a PostgreSQL URL, in the environment or in .env';
      throw new TercetError(
        'usage',
        `Step "${name}" ${type === 'store' ? 'stores' : 'matches'} in ${databaseUrlEnv}, which is not set. ${remedy}.`,
      );
    }
    return remember(this.targets, url, () => new Connections(url).connect(databaseUrlEnv ?? 'TERCET_DATABASE_URL'));
  }

  async close(): Promise<void> {
    this.readers.close();
    await Promise.allSettled([
      this.functions.close(),
      ...[...this.limiters.values()].map((limiter) => limiter.close()),
      ...[...this.targets.values()].map(async (target) => (await target).close()),
    ]);
  }
}
