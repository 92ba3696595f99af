import type { ReadingSettings } from '../pipeline/input.ts';
import type { Pipeline } from '../pipeline/pipeline.ts';
import type { ServiceSettings } from './service-settings.ts';

export type JobState = 'running' | 'paused' | 'waiting' | 'completed' | 'failed' | 'cancelled';
export type FinalState = Extract<JobState, 'completed' | 'failed' | 'cancelled'>;

export function isFinal(state: JobState): state is FinalState {
  return state === 'completed' || state === 'failed' || state === 'cancelled';
}

/** Why a document failed, or why a job failed or paused. */
export interface Failure {
  /** Null when no step is to blame, as for an unreadable file. */
  step: string | null;
  kind: string;
  message: string;
  /** For a pause that ends by itself: when, in ISO 8601. */
  until?: string;
}

export interface Counts {
  /** Documents that were completed or skipped. */
  done: number;
  failed: number;
  /** Held by a review step. */
  waiting: number;
  total: number;
}

/** Where a job's oldest unfinished documents are. */
export interface Place {
  /** The step or stage. */
  step: string;
  phase: string;
  /** The step's number among the steps, as in `2/4`. */
  position: string;
}

/** What a job is doing while its work comes to a stop. Only `pausing` lets the calls in flight finish. */
export type Stopping = 'pausing' | 'cancelling' | 'failing';

/** The job workflow's memo, which Temporal's `describe` shows. `tercet status` has the same keys. */
export interface JobMemo extends Counts, Place {
  state: JobState;
  reason: Pick<Failure, 'kind'> | undefined;
  /** The job's own, which tells its workflow from that of a pruned job with the same id. */
  createdAt: string;
}

/** What changes about a job as it runs. */
export interface JobRecord extends Counts {
  id: string;
  pipeline: string;
  /** Null for a job that works on the pipeline's documents as they come. */
  purpose: 'evaluation' | 'reopening' | null;
  /** The job that this one continues. */
  parent: string | null;
  /** The jobs that continue this one, oldest first. */
  continuations: string[];
  state: JobState;
  /** It still takes documents, and so does not end. */
  isOpen: boolean;
  /** Why it is paused or has failed, or why it does not advance although it is running. */
  reason: Failure | null;
  /** Sent to a model by this job, whether they worked or not. */
  calls: number;
  /** Answered by an earlier job's reply. */
  cachedCalls: number;
  /** In USD. Null when the price of some call is unknown. */
  cost: number | null;
  budget: number | null;
  createdAt: Date;
  finishedAt: Date | null;
}

export interface JobOptions extends ServiceSettings {
  /** As `Pipeline.cache`, after the flags of the run. */
  cache: boolean | number;
  batch: boolean;
  /** Rows are written also over the application's edits. */
  overwrite?: true;
  /** The documents that were done already were left out. */
  onlyNew?: true;
  /** The key of a job whose valid replies are used, whatever `cache` says. */
  reuses?: number;
  /** With `cache` off for what is redone: the stages before that, and the job whose replies they use beside the cache. */
  before?: { stages: string[]; reuses: number };
  /** Where the pipeline was loaded from, so that `resume` finds its code and its `.env`. */
  file?: string;
  /** Who has reopened the one document that it is for. */
  reopenedBy?: string;
  /** How its workers read its files. */
  reading?: ReadingSettings;
}

/** What a job is to do. Only its limits and paths can change, when it is run again. */
export interface JobDefinition {
  /** The short form of the id, for the tables that have a row per document. */
  key: number;
  id: string;
  pipeline: Pipeline;
  options: JobOptions;
  /** The job that this one continues. */
  parent: string | null;
  total: number;
  /** What feeds it, if it is or was open. */
  source: string | null;
  /** When it took its documents, to the microsecond. A later job's sorts later, and its work is the newer. */
  order: string;
}

/** The positions of documents, from `first` up to but not including `end`. */
export interface Range {
  first: number;
  end: number;
  /** A document that has been held leaves its shard for good. Once released, it goes on in the group of this number. */
  releasedGroup?: number;
}

/** A group of released documents reaches over the whole job. It begins where no shard does, so its batches and locks are its own. */
export function rangeOfReleased(releasedGroup: number, total: number): Range {
  return { first: -1, end: total, releasedGroup };
}

/** Why a job stops before its end. */
export interface Halt {
  state: 'paused' | 'failed' | 'cancelled';
  reason: Failure | null;
}

/** The types of the failures with which an activity stops its job. Their detail is a `Failure`. */
export const HALT = { pause: 'PauseJob', fail: 'FailJob' } as const;

/** The stored statuses of the documents that count as failed. When a job fails, its unfinished ones fail with it. */
export function failedStatusesIn(state: JobState): string[] {
  return state === 'failed' ? ['failed', 'pending', 'waiting'] : ['failed'];
}

/** The end of a range that takes all documents, also those that the job has yet to get. */
export const PAST_ANY_POSITION = 2 ** 31 - 1;
