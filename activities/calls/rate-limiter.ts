import type { Database } from '../../db/database.ts';
import { bookRate } from '../../db/leases.ts';
import { sleep } from '../../shared/async/sleep.ts';
import { PrioritySemaphore } from './priority-semaphore.ts';

/** A rate per minute that all workers keep together, spread evenly, since providers also check shorter spans. */
export class RateLimiter {
  // One booking at a time, so that a worker that stops leaves no long queue of dead bookings behind.
  private readonly turn = new PrioritySemaphore();

  constructor(
    private readonly database: Database,
    private readonly name: string,
    private readonly perMinute: number,
  ) {
    this.turn.resize(1);
  }

  async wait(amount: number, signal: AbortSignal): Promise<void> {
    await this.turn.take(0, signal);
    try {
      await sleep(await this.book(amount), signal);
    } finally {
      this.turn.give();
    }
  }

  /** Books without waiting. A negative amount gives back what an estimate took too much. */
  book(amount: number): Promise<number> {
    return bookRate(this.database, this.name, (amount * 60_000) / this.perMinute);
  }
}
