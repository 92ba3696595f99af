import type { IncomingHttpHeaders } from 'node:http';
import type { Dialect } from './dialect.ts';
import { newId } from './http.ts';
import type { Outcome, ScriptedModel } from './model.ts';
import type { Provider } from './script.ts';

export const DAY = 24 * 60 * 60 * 1000;

export interface BatchRequest {
  customId: string;
  body: unknown;
}

export interface Result {
  customId: string;
  /** A string for a request that never ran. */
  outcome: Outcome | 'expired' | 'cancelled';
}

/** How many lines of the results go wrong in each way. They are always in another order than the requests. */
interface Mischief {
  /** They ran, and are counted, but are in no file. */
  missing?: number;
  repeated?: number;
  /** Lines with ids that no request had. */
  unknown?: number;
}

/** What the batch APIs need of the simulator. */
export interface BatchHost extends ScriptedModel {
  readonly batches: Batch[];
  readonly lag: Lag;
  onPoll?: (batch: Batch) => unknown;
}

/** Neither provider promises that what was just written can be read. */
export interface Lag {
  /** How many attempts to create a batch fail to find a new file. */
  files: number;
  /** How many listings leave a new batch out. */
  listings: number;
}

/** A provider's batch. It moves only when a test calls `run`, `finish` or `expire`. */
export abstract class Batch {
  readonly provider: Provider;
  readonly createdAt = Date.now();
  cancelledAt?: number;
  endedAt?: number;
  archivedAt?: number;
  /** How often it was retrieved. */
  polls = 0;
  protected readonly results: Result[] = [];
  private missedListings: number;
  private steps: Promise<unknown> = Promise.resolve();

  constructor(
    readonly id: string,
    readonly requests: BatchRequest[],
    private readonly dialect: Dialect,
    private readonly host: BatchHost,
    private readonly headers: IncomingHttpHeaders,
  ) {
    this.provider = dialect.provider;
    this.missedListings = host.lag.listings;
  }

  /** In the provider's own words. */
  abstract get status(): string;
  /** The batch as the API shows it. */
  abstract toJSON(): { id: string };
  protected abstract publish(lines: Result[], expired: boolean): void;
  /** Called before every step. It may end the batch. */
  protected validate(): void {}
  protected keepsResults(_expired: boolean): boolean {
    return true;
  }

  get ended(): boolean {
    return this.endedAt !== undefined;
  }

  /** Runs the next `count` requests and leaves the batch unfinished. `run(0)` only takes it past validation. */
  run(count: number): Promise<void> {
    return this.step(() => this.runRequests(count));
  }

  /** Runs the rest, unless the batch was cancelled, and ends it. */
  finish(mischief: Mischief = {}): Promise<void> {
    return this.step(async () => {
      await this.runRequests(this.requests.length);
      this.end(false, mischief);
    });
  }

  /** Ends the batch with what has run so far. */
  expire(): Promise<void> {
    return this.step(() => this.end(this.cancelledAt === undefined, {}));
  }

  /** Drops the results, as the provider does after a month. */
  archive(): void {
    this.archivedAt = Date.now();
  }

  async poll(): Promise<unknown> {
    this.polls++;
    await this.host.onPoll?.(this);
    return this.toJSON();
  }

  showsInListing(): boolean {
    return this.missedListings-- <= 0;
  }

  protected count(kind: 'succeeded' | 'errored' | 'expired' | 'cancelled'): number {
    const kindOf = ({ outcome }: Result) =>
      typeof outcome === 'string' ? outcome : 'error' in outcome ? 'errored' : 'succeeded';
    return this.results.filter((result) => kindOf(result) === kind).length;
  }

  /** Steps take turns, so that two polls at once cannot run a request twice. An ended batch ignores them. */
  private step(action: () => void | Promise<void>): Promise<void> {
    const step = this.steps.then(() => {
      if (!this.ended) this.validate();
      return this.ended ? undefined : action();
    });
    this.steps = step.catch(() => {});
    return step;
  }

  private async runRequests(count: number): Promise<void> {
    for (const { customId, body } of this.requests.slice(this.results.length, this.results.length + count)) {
      if (this.cancelledAt !== undefined) return;
      this.results.push({ customId, outcome: await this.host.answerLine(this.dialect, body, this.headers, this.id) });
    }
  }

  private end(expired: boolean, { missing = 0, repeated = 0, unknown = 0 }: Mischief): void {
    for (const { customId } of this.requests.slice(this.results.length)) {
      this.results.push({ customId, outcome: expired ? 'expired' : 'cancelled' });
    }
    const lines = this.results.slice(missing).reverse();
    for (const { outcome } of this.keepsResults(expired) ? lines : [])
      if (typeof outcome !== 'string' && 'call' in outcome) outcome.call.answered = true;
    const strangers = lines.slice(0, unknown).map((line) => ({ ...line, customId: newId('unknown-') }));
    this.endedAt = Date.now();
    this.publish([...strangers, ...lines, ...lines.slice(0, repeated)], expired);
  }
}
