import { setTimeout as sleep } from 'node:timers/promises';
import type { Database } from '../../db/database.ts';
import { readRow } from '../../db/jobs.ts';
import type { StopSignals } from './stop-signals.ts';
import { handedBack, type TryLater } from './try-later.ts';

const POLL_MS = 250;

/** Long enough for the cancellation that follows to arrive first. */
export const jobIsStopping = (): TryLater => handedBack('The job is stopping.', 1000);

/**
 * A worker's running activities, by job. Temporal tells each of them by itself that it is cancelled, and only in the reply to a
 * heartbeat. So the job's row is followed, by which they stop soon and together: the calls that one drops would otherwise free
 * their slots for another's.
 */
export class RunningWork {
  private readonly jobs = new Map<string, Set<StopSignals>>();

  constructor(private readonly database: Database) {}

  async during<Value>(job: string, signals: StopSignals, work: () => Promise<Value>): Promise<Value> {
    const running = this.jobs.get(job) ?? new Set<StopSignals>();
    const isFirst = !this.jobs.has(job);
    this.jobs.set(job, running.add(signals));
    if (isFirst) void this.follow(job, running);
    try {
      return await work();
    } finally {
      running.delete(signals);
    }
  }

  /** While they finish their calls in flight, a pause may become a cancel. */
  private async follow(job: string, running: Set<StopSignals>): Promise<void> {
    while (running.size > 0) {
      await sleep(POLL_MS, undefined, { ref: false });
      const stopping = running.size > 0 && (await readRow(this.database, job).catch(() => undefined))?.stopping;
      if (stopping) for (const signals of running) signals.stopFor(jobIsStopping());
      if (stopping && stopping !== 'pausing') for (const signals of running) signals.abortFor(signals.stop.reason);
    }
    this.jobs.delete(job);
  }
}
