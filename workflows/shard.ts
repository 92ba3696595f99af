import {
  CancellationScope,
  condition,
  defineSignal,
  getExternalWorkflowHandle,
  makeContinueAsNewFunc,
  setHandler,
  sleep,
  workflowInfo,
} from '@temporalio/workflow';
import type { StageReport, StageTask } from '../activities/index.ts';
import type { Counts, Range } from '../shared/jobs/job.ts';
import { SHARD_MOVED, type ShardMoved, SOME_PASSED } from '../shared/jobs/messages.ts';
import type { JobPlan, PlannedStage } from '../shared/jobs/plan.ts';
import { workActivities } from './activities.ts';

type Flow = JobPlan['flow'];

export interface ShardInput extends Pick<JobPlan, 'flow' | 'reportsAfterMs' | 'heartbeatTimeoutMs'> {
  job: string;
  range: Range;
  /** Where its activities go. */
  queue: string;
}

/**
 * Takes some of a job's documents through one stage after another, and returns the job's counts as of its end.
 *
 *     readDocuments → countEntities → extractLevel, level by level → matchRecords → validateRecords → holdForReview → storeRecords
 *
 * That is the usual order; the pipeline's steps give the real one. Where slow documents keep a stage going, those that
 * have passed it are taken ahead through the stages after it.
 */
export async function runShard(input: ShardInput): Promise<Counts | undefined> {
  const { job, range, queue } = input;
  let counts: Counts | undefined;
  /** The stages that a validation has sent documents back to, and those at which documents wait for slow ones. */
  const [toRepeat, passed] = [new Set<string | undefined>(), new Set<string>()];
  setHandler(defineSignal<[string]>(SOME_PASSED), (stage) => void passed.add(stage));

  /** @param ahead the stages just before the flow, if it is to take only the documents that have passed them. */
  async function follow(flow: Flow, ahead?: string[]): Promise<void> {
    for (let index = 0; index < flow.length; index++) {
      const next = flow[index] as Flow[number];
      const after = ahead && index > 0 ? lastStagesOf(flow[index - 1]) : ahead;
      if ('branches' in next) {
        await sideBySide(next.branches.map((branch) => () => follow(branch, after)));
        continue;
      }
      await leadingAhead(next, flow.slice(index + 1), async () => {
        const ended = await (ahead ? runStage(next, after) : reporting(next, () => runStage(next)));
        counts = ended.counts;
        if (ended.sentBack > 0) toRepeat.add(next.sendsBackTo);
      });
      const [back] = flow
        .slice(0, index + 1)
        .flatMap((item, at) => ('name' in item && toRepeat.delete(item.name) ? at : []));
      if (back !== undefined) index = back - 1;
    }
  }

  /** Runs a stage, and meanwhile the rest of the flow each time that its activity says some documents are kept waiting. */
  function leadingAhead(stage: PlannedStage, rest: Flow, run: () => Promise<void>): Promise<void> {
    let isOver = false;
    async function lead(): Promise<void> {
      for (;;) {
        await condition(() => isOver || passed.has(stage.name));
        passed.delete(stage.name);
        if (isOver) return;
        await follow(rest, [stage.name]);
        report(stage, stage.place.phase); // The job may have got parts, and has room for more documents.
      }
    }
    return rest.length === 0 ? run() : sideBySide([() => run().finally(() => (isOver = true)), lead]);
  }

  function runStage(stage: PlannedStage, after?: string[]): Promise<StageReport> {
    const activities = workActivities(queue, stage.name, input.heartbeatTimeoutMs);
    const task: StageTask = { job, range, stage: stage.name, after };
    switch (stage.place.phase) {
      case 'reading':
        return activities.readDocuments(task);
      case 'splitting':
        return untilAnswered(stage, task, activities.findBoundaries);
      case 'cutting':
        return activities.cutBundles(task);
      case 'counting':
        return untilAnswered(stage, task, activities.countEntities);
      case 'extracting':
        return untilAnswered(stage, task, activities.extractLevel);
      case 'shortlisting':
        return activities.shortlistRows(task);
      case 'choosing':
        return untilAnswered(stage, task, activities.chooseRows);
      case 'matching':
        return activities.matchRecords(task);
      case 'running':
        return activities.runFunction(task);
      case 'validating':
        return activities.validateRecords(task);
      case 'reviewing':
        return activities.holdForReview(task);
      case 'storing':
        return activities.storeRecords(task);
      case 'branching':
        return activities.chooseBranch(task);
      case 'joining':
        return activities.joinBranches(task);
    }
  }

  /**
   * `ask` plans a stage's calls, answers those that it can, and settles the documents that have all their answers. Live,
   * that is all of them. In a batch job it leaves calls open, batches answer them, and it looks again: an invalid reply
   * or an expired line is another round.
   */
  async function untilAnswered(
    stage: PlannedStage,
    task: StageTask,
    ask: (task: StageTask) => Promise<StageReport>,
  ): Promise<StageReport> {
    const prefix = stage.place.phase === 'counting' ? 'counting_' : '';
    for (;;) {
      const asked = await ask(task);
      if (asked.openCalls === 0) return asked;
      counts = asked.counts;

      const { submitBatches, awaitBatches, collectBatches } = workActivities(
        queue,
        stage.name,
        input.heartbeatTimeoutMs,
      );
      await submitBatches(task);
      report(stage, `${prefix}submitted`);
      await awaitBatches(task, 'processing');
      report(stage, `${prefix}processing`);
      await awaitBatches(task, 'ended');
      report(stage, `${prefix}ready`);
      await collectBatches(task);

      const { continueAsNewSuggested, taskTimeoutMs: workflowTaskTimeout } = workflowInfo();
      if (continueAsNewSuggested) await makeContinueAsNewFunc<typeof runShard>({ workflowTaskTimeout })(input);
    }
  }

  async function reporting(stage: PlannedStage, run: () => Promise<StageReport>): Promise<StageReport> {
    const tell = (): void => report(stage, stage.place.phase);
    if (!input.reportsAfterMs || !counts) {
      tell();
      return run();
    }
    const waiting = new CancellationScope();
    waiting.run(() => sleep(input.reportsAfterMs ?? 0)).then(tell, () => {});
    return run().finally(() => waiting.cancel());
  }

  /** Progress is a courtesy: the shard neither waits for it nor fails with it. */
  function report({ place }: PlannedStage, phase: string): void {
    if (!counts) return;
    const moved: ShardMoved = [range.first, { ...place, phase }, counts];
    getExternalWorkflowHandle(job)
      .signal(SHARD_MOVED, ...moved)
      .catch(() => {});
  }

  const scope = CancellationScope.current();
  // However an activity ends once it has been told to stop, the shard was cancelled and has not failed.
  await follow(input.flow).catch((error: unknown) =>
    scope.consideredCancelled ? scope.cancelRequested : Promise.reject(error),
  );
  return counts;
}

function lastStagesOf(item: Flow[number] | undefined): string[] {
  if (!item) return [];
  return 'branches' in item ? item.branches.flatMap((branch) => lastStagesOf(branch.at(-1))) : [item.name];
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
