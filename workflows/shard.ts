import { getExternalWorkflowHandle } from '@temporalio/workflow';
import type { Counts, Range } from '../shared/jobs/job.ts';
import type { JobPlan } from '../shared/jobs/plan.ts';
import { activities } from './activities.ts';
import { shardMovedSignal } from './signals.ts';

export interface ShardInput {
  job: string;
  range: Range;
  stages: JobPlan['stages'];
}

/** Takes some of a job's documents through every stage. Returns the job's counts as of its end. */
export async function tercetShard({ job, range, stages }: ShardInput): Promise<Counts | undefined> {
  let counts: Counts | undefined;
  for (const { name, label, phase } of stages) {
    // Progress is a courtesy: the shard neither waits for it nor fails with it.
    if (counts)
      getExternalWorkflowHandle(job)
        .signal(shardMovedSignal, range.first, { step: label, phase }, counts)
        .catch(() => {});
    ({ counts } = await activities.advanceStage({ job, range, stage: name }));
  }
  return counts;
}
