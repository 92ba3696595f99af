import type { Failure } from '../../shared/jobs/job.ts';

/** What holds up a worker's activities. It lasts only as long as it is seen again and again. */
export class ObstacleLog {
  private readonly byActivity = new Map<string, { job: string; find(): Failure | undefined; until: number }>();

  /** For a running activity, which can be asked. */
  watch(activity: string, job: string, find: () => Failure | undefined): void {
    this.byActivity.set(activity, { job, find, until: Infinity });
  }

  /** For an activity that has ended, and is to be tried again. */
  note(activity: string, job: string, obstacle: Failure, milliseconds: number): void {
    this.byActivity.set(activity, { job, find: () => obstacle, until: Date.now() + milliseconds });
  }

  clear(activity: string): void {
    this.byActivity.delete(activity);
  }

  byJob(): Record<string, Failure> {
    const found = new Map<string, Failure>();
    for (const [activity, { job, find, until }] of this.byActivity) {
      if (until < Date.now()) this.clear(activity);
      const obstacle = until < Date.now() || found.has(job) ? undefined : find();
      if (obstacle) found.set(job, obstacle);
    }
    return Object.fromEntries(found);
  }
}
