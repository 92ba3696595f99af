import type { StageOutcome } from '../../shared/jobs/results.ts';
import type { OpenDocument } from '../../shared/steps/document.ts';
import type { JobContext } from '../runtime/job-context.ts';
import type { StopSignals } from '../runtime/stop-signals.ts';

/** What a pass over a stage could not finish by itself. */
export interface Unfinished {
  /** Calls that are left for batches. */
  open: number;
  /** Documents that have to go through earlier stages again. */
  sentBack: number;
}

/** One activity's pass over one stage of a shard. */
export interface Pass {
  context: JobContext;
  signals: StopSignals;
  settle(document: OpenDocument, outcome: StageOutcome): Promise<void>;
  left: Unfinished;
}
