import type { Job } from '../client/job.ts';
import { messageOf } from '../shared/errors.ts';

/** Works in the background on the jobs that the page has set going, and on no others. */
export class Crew {
  private readonly shifts = new Map<string, Promise<void>>();
  private readonly wanted = new Set<string>();
  private readonly troubles = new Map<string, string>();
  private readonly closing = new AbortController();

  /** Until the job has ended or waits. Asked meanwhile, it goes again: the worker may have been about to stop. */
  workOn(job: Job): void {
    this.wanted.add(job.id);
    if (!this.shifts.has(job.id) && !this.closing.signal.aborted) this.shifts.set(job.id, this.work(job));
  }

  troubleWith(id: string): string | null {
    return this.troubles.get(id) ?? null;
  }

  async close(): Promise<void> {
    this.closing.abort();
    await Promise.all(this.shifts.values());
  }

  private async work(job: Job): Promise<void> {
    const { signal } = this.closing;
    while (!signal.aborted && this.wanted.delete(job.id)) {
      this.troubles.delete(job.id);
      await job.work({ signal }).catch((error: unknown) => this.troubles.set(job.id, messageOf(error)));
    }
    this.shifts.delete(job.id);
  }
}
