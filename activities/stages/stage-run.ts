import type { Counts, Range } from '../../shared/jobs/job.ts';
import type { StageOutcome } from '../../shared/jobs/results.ts';
import type { OpenDocument } from '../../shared/steps/document.ts';
import type { JobContext } from '../runtime/job-context.ts';
import type { StopSignals } from '../runtime/stop-signals.ts';

/** One stage of one shard. */
export interface StageTask {
  job: string;
  range: Range;
  stage: string;
  /** For documents that go ahead of slow ones: it takes only those that have passed these stages. */
  after?: string[];
}

/** What an activity could not finish of its stage by itself. */
export interface Unfinished {
  /** Those that are left for batches. */
  openCalls: number;
  /** Documents that have to go through earlier stages again. */
  sentBack: number;
}

export interface StageReport extends Unfinished {
  counts: Counts;
}

/** One activity's work on a stage. */
export interface StageRun {
  context: JobContext;
  signals: StopSignals;
  /** Saves what the stage made of a document. */
  settle(document: OpenDocument, outcome: StageOutcome): Promise<void>;
  left: Unfinished;
  /** The last worker on this stage of the shard died, and its documents in flight have yet to be tried. */
  followsCrash: boolean;
}
