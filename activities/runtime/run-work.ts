import { readRow } from '../../db/jobs.ts';
import type { Range } from '../../shared/jobs/job.ts';
import { READING } from '../../shared/jobs/plan.ts';
import { CallError } from '../../shared/models/call.ts';
import type { Stage } from '../../shared/pipeline/stages.ts';
import type { JobContext } from './job-context.ts';
import { type Attempt, runActivity } from './run-activity.ts';
import { jobIsStopping } from './running-work.ts';
import { withShardLock } from './shard-lock.ts';
import type { WorkerContext } from './worker-context.ts';

/** After so many workers in a row have died on a stage of a shard without getting further, the job pauses. */
const MOST_CRASHES = 6;

/** Runs an activity that works on documents: with the job's context, alone on its stage, and only while the job runs. */
export function runWork<Value>(
  worker: WorkerContext,
  { job, range, stage: name }: { job: string; range: Range; stage?: string },
  work: (context: JobContext, attempt: Attempt, crashes: number) => Promise<Value>,
): Promise<Value> {
  const { database } = worker.resources;
  return runActivity(worker, { job }, (attempt) =>
    worker.running.during(job, attempt.signals, async () => {
      const row = await readRow(database, job);
      if (row.stopping) throw jobIsStopping();
      const context = await worker.jobs.of(row);
      const stage = name === undefined || name === READING ? undefined : context.stage(name);
      if (stage) attempt.blame(stage.step.name);
      const asksModels = !stage || 'models' in stage.step;
      attempt.watchObstacle(() => database.obstacle ?? (asksModels ? context.refusal() : undefined));

      return withShardLock(database, { job: row.key, range, stage: name ?? '' }, attempt.signals, (crashes) => {
        checkCrashes(crashes, stage, range);
        return work(context, attempt, crashes);
      });
    }),
  );
}

function checkCrashes(crashes: number, stage: Stage | undefined, { first, end, releasedGroup }: Range): void {
  if (crashes < MOST_CRASHES) return;
  const documents = releasedGroup === undefined ? `documents ${first + 1} to ${end}` : 'reviewed documents';
  const where = stage
    ? `in step "${stage.step.name}", on ${documents},`
    : `while ${end > 0 ? `reading ${documents}` : 'opening the job'},`;
  const message = `${crashes} workers in a row died ${where} without getting further. They may lack memory, or code of yours may crash them: mend that, then resume the job.`;
  throw new CallError('pause', 'worker-died', message);
}
