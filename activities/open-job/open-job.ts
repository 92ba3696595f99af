import { countsIn, readRow } from '../../db/jobs.ts';
import { hasUnread } from '../../db/readings.ts';
import type { Counts } from '../../shared/jobs/job.ts';
import { type JobPlan, planOf } from '../../shared/jobs/plan.ts';
import { isAsking } from '../../shared/pipeline/steps.ts';
import { runWork } from '../runtime/run-work.ts';
import type { WorkerContext } from '../runtime/worker-context.ts';
import { exampleOf } from '../stages/example.ts';
import { checkJob } from './check.ts';

export interface OpenedJob {
  plan: JobPlan;
  counts: Counts;
  /** It still takes documents. */
  isOpen?: boolean;
}

export function openJob(worker: WorkerContext, job: string): Promise<OpenedJob> {
  return runWork(worker, { job, range: { first: 0, end: 0 } }, async (context, { signals, blame }) => {
    await checkJob(context.resources, context.loaded);
    for (const step of context.job.pipeline.steps) {
      blame(step.name);
      if (isAsking(step)) await exampleOf(context, step, signals);
    }
    const plan = planOf(context.job, await hasUnread(context.database, context.job.key));
    const row = await readRow(context.database, job);
    return { plan, counts: countsIn(row), isOpen: row.isOpen };
  });
}
