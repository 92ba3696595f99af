import type { Counts, Failure, JobState } from '../shared/jobs/job.ts';
import type { ReviewError } from '../shared/review/types.ts';

/** What the page and its server say to each other, besides the types of shared/review. */
export interface JobSummary extends Counts {
  id: string;
  pipeline: string;
  state: JobState;
  reason: Failure | null;
  calls: number;
  cost: number | null;
  budget: number | null;
  /** The documents that wait for review. */
  waiting: number;
  createdAt: string;
}

export interface JobDetails extends JobSummary {
  step: string | null;
  /** The message of `reason`, when no worker can load the job's code. */
  trouble: string | null;
}

export interface FailedDocument {
  id: string;
  error: Failure | null;
}

export type JobAction = 'pause' | 'resume' | 'retry-failed' | 'cancel';

/** The body of every reply that is not a success. */
export interface Refusal {
  message: string;
  reason?: ReviewError['reason'];
  problems?: ReviewError['problems'];
}
