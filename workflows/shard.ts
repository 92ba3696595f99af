import { getExternalWorkflowHandle, makeContinueAsNewFunc, workflowInfo } from '@temporalio/workflow';
import type { Counts, Range } from '../shared/jobs/job.ts';
import type { JobPlan } from '../shared/jobs/plan.ts';
import { activities } from './activities.ts';
import { shardMovedSignal } from './signals.ts';

export interface ShardInput {
  job: string;
  range: Range;
  stages: JobPlan['stages'];
}

/**
 * Takes some of a job's documents through every stage, and returns the job's counts as of its end.
 *
 * A stage plans its calls, gets them answered and settles them. Live, one activity does all of that. In a batch job it
 * leaves the calls open, batches answer them, and it looks again: an invalid reply or an expired line is another round.
 */
export async function tercetShard(input: ShardInput): Promise<Counts | undefined> {
  const { job, range, stages } = input;
  let counts: Counts | undefined;
  for (const { name, label, phase } of stages) {
    const task = { job, range, stage: name };
    const report = (now: string): void => {
      if (!counts) return;
      // Progress is a courtesy: the shard neither waits for it nor fails with it.
      getExternalWorkflowHandle(job)
        .signal(shardMovedSignal, range.first, { step: label, phase: now }, counts)
        .catch(() => {});
    };
    const prefix = phase === 'counting' ? 'counting_' : '';

    report(phase);
    for (;;) {
      const advanced = await activities.advanceStage(task);
      counts = advanced.counts;
      if (advanced.open === 0) break;
      await activities.submitBatches(task);
      report(`${prefix}submitted`);
      await activities.awaitBatches(task, 'processing');
      report(`${prefix}processing`);
      await activities.awaitBatches(task, 'ended');
      report(`${prefix}ready`);
      await activities.collectBatches(task);
      const { continueAsNewSuggested, taskTimeoutMs } = workflowInfo();
      if (continueAsNewSuggested)
        await makeContinueAsNewFunc<typeof tercetShard>({ workflowTaskTimeout: taskTimeoutMs })(input);
    }
  }
  return counts;
}
