import { randomUUID } from 'node:crypto';
import { setMaxListeners } from 'node:events';

/** The two ways in which work on a shard ends early. */
export class StopSignals {
  private readonly stopping = new AbortController();
  private readonly aborting = new AbortController();
  /** Start no further call. Those in flight finish and are recorded, since they are paid for. */
  readonly stop: AbortSignal = this.stopping.signal;
  /** Drop the calls in flight too. */
  readonly abort: AbortSignal = this.aborting.signal;

  /** Names this attempt in the locks and claims that it holds. */
  readonly holder: string = randomUUID();
  /** Whether another attempt has taken over this one's shard. If so, `stop` has aborted. */
  hasLostLock: () => boolean | Promise<boolean> = () => false;

  constructor() {
    setMaxListeners(0, this.stop, this.abort);
  }

  /** Throws unless the work may go on. Await it just before anything that is paid for or cannot be undone. */
  async confirm(): Promise<void> {
    await this.hasLostLock();
    this.stop.throwIfAborted();
  }

  stopFor(reason: unknown): void {
    this.stopping.abort(reason);
  }

  abortFor(reason: unknown): void {
    this.stopFor(reason);
    this.aborting.abort(reason);
  }

  /** Like `Promise.all`, but the first failure stops the others, and is thrown only once they have all ended. */
  async all<Value>(tasks: Promise<Value>[]): Promise<Value[]> {
    try {
      return await Promise.all(tasks);
    } catch (error) {
      this.stopFor(error);
      await Promise.allSettled(tasks);
      throw this.stop.reason;
    }
  }

  /** Throws the first reason for stopping, which may be an earlier one. */
  stopAndThrow(error: unknown): never {
    this.stopFor(error);
    throw this.stop.reason;
  }
}
