import type { Counts, Failure, JobState } from './job.ts';

/** A job has started, paused, gone on, come to wait for review, or ended. Its reason comes without the message, which may quote a document. */
export interface JobEvent extends Counts {
  job: string;
  state: JobState;
  reason?: Omit<Failure, 'message'>;
}
