import { setTimeout as sleep } from 'node:timers/promises';
import type { Database } from '../../db/database.ts';
import { readRow } from '../../db/jobs.ts';
import type { StopSignals } from './stop-signals.ts';
import { handedBack, type TryLater } from './try-later.ts';

const POLL_MS = 250;

/** Long enough for the cancellation that follows to arrive first. */
export const jobIsStopping = (): TryLater => handedBack('The job is stopping.', 1000);

/**
 * A worker's running activities, by job. Temporal tells each of them by itself that it is cancelled, up to a second
 * apart. They must stop together, or the calls that one drops would free their slots for another's.
 */
export class RunningWork {
  private readonly jobs = new Map<string, { all: Set<StopSignals>; isWatched: boolean }>();

  constructor(private readonly database: Database) {}

  async during<Value>(job: string, signals: StopSignals, work: () => Promise<Value>): Promise<Value> {
    const running = this.jobs.get(job) ?? { all: new Set(), isWatched: false };
    this.jobs.set(job, running);
    running.all.add(signals);
    try {
      return await work();
    } finally {
      running.all.delete(signals);
      if (running.all.size === 0) this.jobs.delete(job);
    }
  }

  /** While some of a job's activities finish their calls in flight, follows the job's row: a pause may become a cancel. */
  async watchStopping(job: string): Promise<void> {
    const running = this.jobs.get(job);
    if (!running || running.isWatched) return;
    running.isWatched = true;
    while ([...running.all].some(({ stop }) => stop.aborted)) {
      const stopping = (await readRow(this.database, job).catch(() => undefined))?.stopping;
      if (stopping) for (const signals of running.all) signals.stopFor(jobIsStopping());
      if (stopping && stopping !== 'pausing') for (const signals of running.all) signals.abortFor(signals.stop.reason);
      await sleep(POLL_MS, undefined, { ref: false });
    }
    running.isWatched = false;
  }
}
