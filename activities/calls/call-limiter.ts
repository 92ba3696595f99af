import type { Database } from '../../db/database.ts';
import { backoff } from '../../shared/async/sleep.ts';
import type { Fault } from '../../shared/extraction/call-record.ts';
import type { CallError } from '../../shared/models/call.ts';
import type { ModelSettings } from '../../shared/models/settings.ts';
import { keepShare } from './fair-share.ts';
import { PrioritySemaphore } from './priority-semaphore.ts';
import { RateLimiter } from './rate-limiter.ts';

export type Limits = Pick<ModelSettings, 'concurrency' | 'requestsPerMinute' | 'tokensPerMinute'>;

const LONGEST_BACKOFF_MS = 15_000;
const LONGEST_HOLD_MS = 3_600_000;
const HICCUP_MS = 1000;
/** After a slow-down, each reply wins back this much of a slot. */
const RECOVERY = 0.25;
/** Stages follow each other closely, so the share is not given back the moment a limiter is empty. */
const LINGER_MS = 1000;

/** Keeps the limits of one model or function for all jobs of a worker, and slows down when the provider says so. */
export class CallLimiter {
  readonly requests?: RateLimiter;
  readonly tokens?: RateLimiter;
  private readonly slots = new PrioritySemaphore();
  private granted = 0;
  private tolerated: number;
  private holds = 0;
  private heldUntil = 0;
  private refusal?: { fault: Fault; since: number };
  private hold?: NodeJS.Timeout;
  private linger?: NodeJS.Timeout;
  private share?: { end: AbortController; ended: Promise<void> };

  constructor(
    private readonly database: Database,
    private readonly name: string,
    private readonly limits: Limits,
  ) {
    const { concurrency, requestsPerMinute, tokensPerMinute } = limits;
    this.tolerated = concurrency;
    if (requestsPerMinute) this.requests = new RateLimiter(database, `requests ${name}`, requestsPerMinute);
    if (tokensPerMinute) this.tokens = new RateLimiter(database, `tokens ${name}`, tokensPerMinute);
  }

  /** Why calls are held back, once that is more than a hiccup. */
  get lastingRefusal(): Fault | undefined {
    const { refusal } = this;
    return refusal && this.isRefusing && Date.now() - refusal.since >= HICCUP_MS ? refusal.fault : undefined;
  }

  /** The first call after a hold has a moment to be refused in its turn. */
  private get isRefusing(): boolean {
    return this.refusal !== undefined && Date.now() < this.heldUntil + 2 * HICCUP_MS;
  }

  /** Runs a call in a slot. `signal` ends the wait for one, and not the call. */
  async run<Value>(rank: number, signal: AbortSignal, call: () => Promise<Value>): Promise<Value> {
    this.open();
    try {
      await this.slots.take(rank, signal);
      return await call().finally(() => this.slots.give());
    } finally {
      if (this.slots.isIdle) this.linger ??= setTimeout(() => this.close(), LINGER_MS).unref();
    }
  }

  /** Starts no call for a while, and half as many after that. Refusals that come together count once. */
  slowDown({ kind, message, retryAfterMs }: CallError): void {
    const since = this.isRefusing ? (this.refusal?.since ?? 0) : Date.now();
    this.refusal = { fault: { kind, message }, since };
    if (!this.hold) {
      this.holds++;
      this.tolerated = Math.max(1, Math.min(this.tolerated, this.granted) / 2);
    } else if (retryAfterMs === undefined) return;
    const wait = Math.min(LONGEST_HOLD_MS, retryAfterMs ?? backoff(this.holds, LONGEST_BACKOFF_MS));
    this.heldUntil = Math.max(this.heldUntil, Date.now() + wait);
    clearTimeout(this.hold);
    this.hold = setTimeout(() => {
      this.hold = undefined;
      this.resize();
    }, this.heldUntil - Date.now()).unref();
    this.resize();
  }

  speedUp(): void {
    if (!this.hold) this.refusal = undefined;
    this.holds = 0;
    this.tolerated = Math.min(this.limits.concurrency, this.tolerated + RECOVERY);
    this.resize();
  }

  /** Gives this worker's share back to the others. */
  async close(): Promise<void> {
    const { share } = this;
    this.share = undefined;
    this.grant(0);
    share?.end.abort();
    await share?.ended;
  }

  private open(): void {
    clearTimeout(this.linger);
    this.linger = undefined;
    if (this.share) return;
    const end = new AbortController();
    const shared = { name: `calls ${this.name}`, limit: this.limits.concurrency };
    const holder = { used: () => this.slots.used, onGranted: (amount: number) => this.grant(amount) };
    this.share = { end, ended: keepShare(this.database, shared, holder, end.signal) };
  }

  private grant(amount: number): void {
    this.granted = amount;
    this.resize();
  }

  private resize(): void {
    this.slots.resize(this.hold ? 0 : Math.min(this.granted, Math.floor(this.tolerated)));
  }
}
