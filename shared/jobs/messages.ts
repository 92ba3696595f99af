import type { Counts, Failure, Halt, Place, Range } from './job.ts';

/** Where a job's activities go. */
export interface JobQueues {
  control: string;
  work: string;
}

export interface JobChanges {
  /** In USD. */
  budget?: number;
  /** False lets documents through review steps from now on. */
  holds?: false;
}

/** What an open job has taken so far. */
export interface Arrivals {
  total: number;
  /** Those that have ended or wait for review. */
  settled: number;
  isOpen: boolean;
}

/** How far a job's shards have come. */
export interface ShardProgress {
  /** The position from which on documents may be unfinished. */
  cursor?: number;
  /** Only for a job that is or was open: its unfinished shards before the cursor. They were cut as documents came. */
  shards?: Range[];
  /** When the first document after the cursor came. */
  gatheringSince?: number;
}

/** All that a run of the job workflow starts from. The rest is in Postgres. */
export interface JobInput extends ShardProgress {
  queues: JobQueues;
  /** All that is left of the job waits for review. */
  isHeld?: boolean;
  halt?: Halt;
  /** Received by the run before, and not yet written. */
  changes?: JobChanges;
  /** After so many events, the workflow continues as new. */
  longestHistory?: number;
}

/** Leaves room under Temporal's advice of 4,096 events for the shards that are still running. */
export const LONGEST_HISTORY = 3000;

/** The job workflow's signals, with their arguments. Users may send the first three themselves, without any. */
export type JobMessage =
  | [name: 'pause']
  | [name: 'resume', changes?: JobChanges & { queue?: string }]
  | [name: 'cancel', reason?: Failure]
  /** Some held document has been decided on. The tables say which. */
  | [name: 'reviewed']
  | [name: 'arrived', arrivals: Arrivals]
  /** The job's work is to go to other workers. */
  | [name: 'assign', to: { queues: JobQueues; createdAt: string }]
  /** The kind of what keeps a running job from advancing, or null when that is over. */
  | [name: 'obstacle', kind: string | null];

/** From a shard to its job. */
export const SHARD_MOVED = 'shardMoved';
export type ShardMoved = [first: number, place: Place, counts: Counts];

/** From an activity to its shard, with its stage: some documents have passed it, and wait for slow ones. */
export const SOME_PASSED = 'somePassed';

/** The query that tells whether every message so far has had its effect on the job's row and memo. */
export const HAS_CAUGHT_UP = 'hasCaughtUp';

/** An open job is shorter, since it need not wait for its shards to continue as new. */
export const LONGEST_OPEN_HISTORY = 1500;

/**
 * A worker that takes a workflow over must replay its history within this time, or begin again, for ever. A job's is long, and the worker
 * may be short of processor time. But it is also how long a task waits whose worker has died.
 */
export const TASK_TIMEOUT = { job: '15s', shard: '5s' } as const;
