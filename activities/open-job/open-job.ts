import { countsIn, readRow } from '../../db/jobs.ts';
import { hasUnread } from '../../db/readings.ts';
import { duration } from '../../shared/duration.ts';
import { TercetError } from '../../shared/errors.ts';
import type { Counts } from '../../shared/jobs/job.ts';
import { type JobPlan, planOf } from '../../shared/jobs/plan.ts';
import { isAsking } from '../../shared/pipeline/steps.ts';
import type { Environment } from '../../shared/pipeline/variables.ts';
import { runWork } from '../runtime/run-work.ts';
import type { WorkerContext } from '../runtime/worker-context.ts';
import { exampleOf } from '../stages/example.ts';
import { checkJob, warmUp } from './check.ts';

export interface OpenedJob {
  plan: JobPlan;
  counts: Counts;
  /** It still takes documents. */
  isOpen?: boolean;
}

export function openJob(worker: WorkerContext, job: string): Promise<OpenedJob> {
  return runWork(worker, { job, range: { first: 0, end: 0 } }, async (context, { signals, blame }) => {
    await warmUp(await checkJob(context.resources, context.loaded));
    for (const step of context.job.pipeline.steps) {
      blame(step.name);
      if (isAsking(step)) await exampleOf(context, step, signals);
    }
    const plan = planOf(context.job, await hasUnread(context.database, context.job.key));
    const row = await readRow(context.database, job);
    return {
      plan: { ...plan, heartbeatTimeoutMs: heartbeatTimeoutOf(context.loaded.env) },
      counts: countsIn(row),
      isOpen: row.isOpen,
    };
  });
}

/** Longer on Temporal Cloud, which bills heartbeats. */
function heartbeatTimeoutOf({
  TERCET_HEARTBEAT_TIMEOUT: given,
  TEMPORAL_ADDRESS: address = '',
}: Environment): number | undefined {
  if (!given) return /\.(tmprl\.cloud|api\.temporal\.io)(:|$)/.test(address) ? 60_000 : undefined;
  const { data = 0 } = duration.safeParse(given);
  if (data < 5000)
    throw new TercetError('usage', 'TERCET_HEARTBEAT_TIMEOUT must be a time of at least 5s, such as 60s.');
  return data;
}
