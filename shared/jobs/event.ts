import type { Counts, Failure, JobState } from './job.ts';

/** A job's state or reason has changed. The reason comes without its message, which may quote a document. */
export interface JobEvent extends Counts {
  job: string;
  state: JobState;
  reason?: Omit<Failure, 'message'>;
}
