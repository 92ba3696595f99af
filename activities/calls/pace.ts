import type { Database } from '../../shared/db/database.ts';
import { bookPace } from '../../shared/db/leases.ts';
import { sleep } from '../sleep.ts';
import { Slots } from './slots.ts';

/** A rate per minute that all workers keep together, spread evenly, since providers also check shorter spans. */
export class Pace {
  // One booking at a time, so that a worker that stops leaves no long queue of dead bookings behind.
  private readonly turn = new Slots();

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
    return bookPace(this.database, this.name, (amount * 60_000) / this.perMinute);
  }
}
