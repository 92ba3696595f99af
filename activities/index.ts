import { getClient } from '@temporalio/activity';
import { listBatches } from '../db/batches.ts';
import { gatherReleased } from '../db/holds.ts';
import { changeState, readDefinition, readRecord } from '../db/jobs.ts';
import { isOutage } from '../db/outage.ts';
import { TercetError } from '../shared/errors.ts';
import type { Counts, Failure, FinalState, Place, Range } from '../shared/jobs/job.ts';
import { type JobPlan, passSizeOf, placeOf, planOf } from '../shared/jobs/plan.ts';
import { CallError } from '../shared/models/call.ts';
import { type Stage, stagesOf } from '../shared/pipeline/stages.ts';
import { isAsking } from '../shared/pipeline/steps.ts';
import { awaitBatches } from './batches/poll.ts';
import { type BatchTask, retryingLater } from './batches/task.ts';
import { exclusively } from './calls/share.ts';
import { windDown } from './cancel-batches.ts';
import { collectBatches } from './collect-batches.ts';
import { checkJob } from './open-job/check.ts';
import type { JobContext } from './runtime/job-context.ts';
import { type Assignment, JobContexts } from './runtime/job-contexts.ts';
import { runActivity } from './runtime/run-activity.ts';
import type { StopSignals } from './runtime/stop-signals.ts';
import { exampleOf } from './stages/example.ts';
import type { Unfinished } from './stages/pass.ts';
import { advance } from './stages/run-stage.ts';
import { submitBatches } from './submit-batches/submit-batches.ts';

interface StageTask {
  job: string;
  range: Range;
  stage: string;
}

/** Each does whatever the tables say is still undone, so running one twice is harmless. */
export interface Activities {
  /** Finds what would stop the job before anything is paid for, makes its tables, and has its examples written. */
  openJob(job: string): Promise<{ plan: JobPlan; counts: Counts }>;
  advanceStage(task: StageTask): Promise<Unfinished & { counts: Counts }>;
  submitBatches(task: StageTask): Promise<void>;
  awaitBatches(task: StageTask, wanted: 'processing' | 'ended'): Promise<void>;
  collectBatches(task: StageTask): Promise<void>;
  /**
   * Puts the released documents before a position into a new pass. If there are none and all shards have ended,
   * it marks the job as waiting for those that are still held, and says where.
   */
  gatherReleased(
    job: string,
    before: number,
    isWalked: boolean,
  ): Promise<{ pass?: number; place?: Place; counts: Counts }>;
  /** Leaves no batch running, and writes the job's last state. */
  endJob(job: string, state: FinalState, reason?: Failure): Promise<Counts>;
  markJob(job: string, state: 'running' | 'paused', reason?: Failure): Promise<Counts>;
  requestCancel(job: string): Promise<void>;
}

export function createActivities(assignment: Assignment): Activities {
  const { database } = assignment.resources;
  const contexts = new JobContexts(assignment);
  const countsOf = async (job: string): Promise<Counts> => countsIn(await readRecord(database, job));

  function onShard<Value>(
    task: StageTask,
    work: (context: JobContext, stage: Stage, signals: StopSignals) => Promise<Value>,
  ): Promise<Value> {
    return runActivity(assignment, task.job, async (signals, blame) => {
      const context = await contexts.of(task.job);
      const stage = context.stage(task.stage);
      blame(stage.step.name);
      // A timed-out attempt may still be running, and two at once would pay for the same calls.
      const shard = `shard ${context.job.key} ${task.range.first} ${stage.name}`;
      return exclusively(database, shard, signals.stop, () => work(context, stage, signals));
    });
  }

  function onBatches(task: StageTask, work: (task: BatchTask) => Promise<void>): Promise<void> {
    return onShard(task, (context, stage, signals) =>
      retryingLater(context, () => work({ context, stage: stage as BatchTask['stage'], range: task.range, signals })),
    );
  }

  /** Says why, if batches had to be left as they are. */
  async function endBatches(job: string, signals: StopSignals): Promise<Failure | undefined> {
    if ((await listBatches(database, job)).every(({ cleaned }) => cleaned)) return undefined;
    try {
      const context = await contexts.forEnding(job);
      await retryingLater(context, () => windDown(context, signals));
      return undefined;
    } catch (error) {
      if (!(error instanceof CallError || error instanceof TercetError) || isOutage(error)) throw error;
      const message = `Batches may still be running: \`tercet status\` lists them. ${error.message}`;
      return { step: null, kind: 'batches-left', message };
    }
  }

  return {
    openJob: (job) =>
      runActivity(assignment, job, async (signals, blame) => {
        const context = await contexts.of(job);
        await checkJob(context.resources, context.loaded);
        for (const step of context.job.pipeline.steps) {
          blame(step.name);
          if (isAsking(step)) await exampleOf(context, step, signals);
        }
        return { plan: planOf(context.job), counts: await countsOf(job) };
      }),

    advanceStage: (task) =>
      onShard(task, async (context, stage, signals) => {
        const left = await advance(context, stage, task.range, signals);
        return { ...left, counts: await countsOf(task.job) };
      }),

    submitBatches: (task) => onBatches(task, submitBatches),
    awaitBatches: (task, wanted) => onBatches(task, (batches) => awaitBatches(batches, wanted)),
    collectBatches: (task) => onBatches(task, collectBatches),

    gatherReleased: (id, before, isWalked) =>
      runActivity(assignment, id, async () => {
        const job = await readDefinition(database, id);
        const { pass, heldBy, record } = await gatherReleased(database, job, {
          before,
          most: passSizeOf(job),
          isWalked,
        });
        const stage = stagesOf(job.pipeline).find(({ name }) => name === heldBy);
        return { pass, place: stage && placeOf(stage, job.pipeline), counts: countsIn(record) };
      }),

    endJob: (job, state, reason) =>
      runActivity(assignment, job, async (signals) => {
        const leftover = await endBatches(job, signals);
        return countsIn(await changeState(database, job, state, reason ?? leftover));
      }),

    markJob: (job, state, reason) =>
      runActivity(assignment, job, async () => countsIn(await changeState(database, job, state, reason))),

    requestCancel: (job) =>
      runActivity(assignment, job, async () => {
        await getClient().workflow.getHandle(job).cancel();
      }),
  };
}

function countsIn({ done, failed, waiting, total }: Counts): Counts {
  return { done, failed, waiting, total };
}
