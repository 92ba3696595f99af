import { getClient } from '@temporalio/activity';
import { changeState, readRecord } from '../shared/db/jobs.ts';
import type { Counts, Failure, JobState, Range } from '../shared/jobs/job.ts';
import { type JobPlan, planOf } from '../shared/jobs/plan.ts';
import { exclusively } from './calls/share.ts';
import { type Assignment, JobContexts } from './jobs/assignment.ts';
import { checkJob } from './jobs/check.ts';
import { runActivity } from './run-activity.ts';
import { exampleOf } from './stages/example.ts';
import { advanceModelStage } from './stages/model-stage.ts';
import { advanceStore } from './stages/store-stage.ts';

export interface StageTask {
  job: string;
  range: Range;
  stage: string;
}

/** Each does whatever the tables say is still undone, so running one twice is harmless. */
export interface Activities {
  /** Finds what would stop the job before anything is paid for, makes its tables, and has its examples written. */
  openJob(job: string): Promise<{ plan: JobPlan; counts: Counts }>;
  advanceStage(task: StageTask): Promise<{ counts: Counts }>;
  markJob(job: string, state: JobState, reason?: Failure): Promise<Counts>;
  requestCancel(job: string): Promise<void>;
}

export function createActivities(assignment: Assignment): Activities {
  const { database } = assignment.resources;
  const contexts = new JobContexts(assignment);
  const countsOf = async (job: string): Promise<Counts> => countsIn(await readRecord(database, job));

  return {
    openJob: (job) =>
      runActivity(assignment, job, async (signals, blame) => {
        const context = await contexts.of(job);
        await checkJob(context.resources, context.loaded);
        for (const step of context.job.pipeline.steps) {
          blame(step.name);
          if (step.type === 'extract') await exampleOf(context, step, signals);
        }
        return { plan: planOf(context.job), counts: await countsOf(job) };
      }),

    advanceStage: ({ job, range, stage: name }) =>
      runActivity(assignment, job, async (signals, blame) => {
        const context = await contexts.of(job);
        const stage = context.stage(name);
        blame(stage.step.name);
        // A timed-out attempt may still be running, and two at once would pay for the same calls.
        await exclusively(database, `shard ${context.job.key} ${range.first}`, signals.stop, () =>
          stage.phase === 'storing'
            ? advanceStore(context, stage, range, signals)
            : advanceModelStage(context, stage, range, signals),
        );
        return { counts: await countsOf(job) };
      }),

    markJob: (job, state, reason) =>
      runActivity(assignment, job, async () => countsIn(await changeState(database, job, state, reason))),

    requestCancel: (job) =>
      runActivity(assignment, job, async () => void (await getClient().workflow.getHandle(job).cancel())),
  };
}

function countsIn({ done, failed, total }: Counts): Counts {
  return { done, failed, total };
}
