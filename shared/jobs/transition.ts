import type { Counts, Failure, JobState, Place, Stopping } from './job.ts';
import type { JobChanges } from './messages.ts';

/** The state that a job is to be in. */
export interface NextState {
  state: JobState;
  stopping?: Stopping;
  reason?: Failure | null;
}

/** All that a job's workflow writes to the job's row, at once. */
export interface Transition extends NextState, JobChanges {
  job: string;
  /** By the workflow's clock, and later than the one before, so that a late attempt cannot undo a newer transition. */
  at: number;
  /** Where its work goes. */
  queue: string;
  /** The kind of obstacle that its memo shows. */
  obstacle: string | null;
}

/** The job after a transition. */
export interface Transitioned {
  /** A job that has ended stays as it ended, and one that has something to do does not wait. */
  state: JobState;
  counts: Counts;
  /** Rises when the job's settings change, after which its work must start over from the tables. */
  revision: number;
  isBatch: boolean;
  /** While it waits: where its least sure document is held. */
  place?: Place;
}
