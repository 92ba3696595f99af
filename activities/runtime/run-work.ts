import { Context } from '@temporalio/activity';
import { readRow } from '../../db/jobs.ts';
import type { Range } from '../../shared/jobs/job.ts';
import { CallError } from '../../shared/models/call.ts';
import type { Stage } from '../../shared/pipeline/stages.ts';
import type { JobContext } from './job-context.ts';
import { type Attempt, runActivity } from './run-activity.ts';
import { jobIsStopping } from './running-work.ts';
import { withShardLock } from './shard-lock.ts';
import type { WorkerContext } from './worker-context.ts';

/**
 * After so many workers in a row have died on a stage of a shard without getting further, the job pauses. Users' code is
 * the likely cause, and the shards that die beside it must not be blamed first.
 */
const MOST_CRASHES = { usersCode: 3, others: 6 };

/** Runs an activity that works on documents: with the job's context, alone on its stage, and only while the job runs. */
export function runWork<Value>(
  worker: WorkerContext,
  { job, range, stage: name }: { job: string; range: Range; stage?: string },
  work: (context: JobContext, attempt: Attempt) => Promise<Value>,
): Promise<Value> {
  const { database } = worker.resources;
  return runActivity(worker, { job }, (attempt) =>
    worker.running.during(job, attempt.signals, async () => {
      Context.current().cancelled.catch(() => worker.running.watchStopping(job));
      const row = await readRow(database, job);
      if (row.stopping) throw jobIsStopping();
      const context = await worker.jobs.of(row);
      const stage = name === undefined ? undefined : context.stage(name);
      if (stage) attempt.blame(stage.step.name);
      if (!stage || 'models' in stage.step) attempt.watchObstacle(() => context.refusal());

      return withShardLock(database, { job: row.key, range, stage: name ?? '' }, attempt.signals, (crashes) => {
        checkCrashes(crashes, stage, range);
        return work(context, attempt);
      });
    }),
  );
}

function checkCrashes(crashes: number, stage: Stage | undefined, { first, end, releasedGroup }: Range): void {
  const runsUsersCode = stage?.phase === 'running' || stage?.phase === 'validating';
  if (crashes < MOST_CRASHES[runsUsersCode ? 'usersCode' : 'others']) return;
  const documents = releasedGroup === undefined ? `documents ${first + 1} to ${end}` : 'reviewed documents';
  const where = stage ? `in step "${stage.step.name}", on ${documents},` : 'while opening the job,';
  const cause = runsUsersCode ? 'Its function may exhaust the memory or end the process' : 'They may lack memory';
  const message = `${crashes} workers in a row died ${where} without getting further. ${cause}: mend that, then resume the job.`;
  throw new CallError('pause', 'worker-died', message);
}
