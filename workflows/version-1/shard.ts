import {
  CancellationScope,
  getExternalWorkflowHandle,
  makeContinueAsNewFunc,
  workflowInfo,
} from '@temporalio/workflow';
import type { Counts } from '../../shared/jobs/job.ts';
import { activities, type JobPlan, type PlannedStage, type Range } from './activities.ts';
import { shardMovedSignal } from './signals.ts';

export interface ShardInput {
  job: string;
  range: Range;
  flow: JobPlan['flow'];
}

/**
 * Takes some of a job's documents through every stage, and returns the job's counts as of its end.
 *
 * A model stage plans its calls, gets them answered and settles them. Live, one activity does all of that. In a batch
 * job it leaves the calls open, batches answer them, and it looks again: an invalid reply or an expired line is another
 * round.
 */
export async function tercetShard(input: ShardInput): Promise<Counts | undefined> {
  const { job, range } = input;
  let counts: Counts | undefined;

  async function follow(flow: JobPlan['flow']): Promise<void> {
    for (let index = 0; index < flow.length; index++) {
      const next = flow[index] as (typeof flow)[number];
      if ('branches' in next) await sideBySide(next.branches.map((branch) => () => follow(branch)));
      else if (await pass(next, flow === input.flow)) {
        index = flow.findIndex((earlier) => 'name' in earlier && earlier.name === next.sendsBackTo) - 1;
      }
    }
  }

  /** True when documents were sent back. */
  async function pass(stage: PlannedStage, isAlone: boolean): Promise<boolean> {
    const task = { job, range, stage: stage.name };
    const prefix = stage.place.phase === 'counting' ? 'counting_' : '';
    report(stage, stage.place.phase);
    for (;;) {
      const advanced = await activities.advanceStage(task);
      counts = advanced.counts;
      if (advanced.open === 0) return advanced.sentBack > 0;
      await activities.submitBatches(task);
      report(stage, `${prefix}submitted`);
      await activities.awaitBatches(task, 'processing');
      report(stage, `${prefix}processing`);
      await activities.awaitBatches(task, 'ended');
      report(stage, `${prefix}ready`);
      await activities.collectBatches(task);
      const { continueAsNewSuggested, taskTimeoutMs: workflowTaskTimeout } = workflowInfo();
      if (isAlone && continueAsNewSuggested)
        await makeContinueAsNewFunc<typeof tercetShard>({ workflowTaskTimeout })(input);
    }
  }

  /** Progress is a courtesy: the shard neither waits for it nor fails with it. */
  function report({ place }: PlannedStage, phase: string): void {
    if (counts)
      getExternalWorkflowHandle(job)
        .signal(shardMovedSignal, range.first, { ...place, phase }, counts)
        .catch(() => {});
  }

  await follow(input.flow);
  return counts;
}

/** The first failure stops the other branches, and is thrown once they have stopped. */
async function sideBySide(branches: (() => Promise<void>)[]): Promise<void> {
  const scope = new CancellationScope();
  const failures: unknown[] = [];
  function stop(error: unknown): void {
    failures.push(error);
    scope.cancel();
  }
  await scope.run(() => Promise.all(branches.map((branch) => branch().catch(stop))));
  if (failures.length > 0) throw failures[0];
}
