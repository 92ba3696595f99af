import { readDefinition } from '../../db/jobs.ts';
import type { Attribution } from '../../shared/access.ts';
import type { JobRecord } from '../../shared/jobs/job.ts';
import type { JobChanges, JobMessage } from '../../shared/jobs/messages.ts';
import { isServed } from '../../shared/jobs/obstacles.ts';
import { isSharedQueue } from '../../shared/jobs/queues.ts';
import type { Servers } from '../servers.ts';
import { send, sendAndWait } from './messages.ts';
import { type JobView, viewJob } from './view.ts';

export interface ResumeOptions extends Attribution {
  /** The most that the job may cost in all, in USD. */
  budget?: number;
  /** False lets documents through review steps, from now to the job's end, also those that wait already. */
  pause?: boolean;
}

export function changesIn({ budget, pause }: ResumeOptions): JobChanges {
  return { budget, holds: pause === false ? false : undefined };
}

export async function checkBudget(servers: Servers, id: string, { budget }: ResumeOptions): Promise<void> {
  if (budget === undefined) return;
  const { checkBudgetable } = await import('../../activities/open-job/check.ts');
  await checkBudgetable(await readDefinition(await servers.database(), id), budget);
}

/**
 * Sets an unfinished job going, whether it is paused, waiting or running already.
 * @param ownQueue that of this process's worker, which wants the job.
 */
export async function resumeJob(
  servers: Servers,
  id: string,
  options: ResumeOptions,
  ownQueue?: string,
): Promise<void> {
  const view = await viewJob(servers, id);
  await takeDelayedDecisions(servers, view.row, options.pause === false);
  const { budget, holds } = changesIn(options);
  const message: JobMessage = ['resume', { budget, holds, queue: hasStandingWorkers(view) ? undefined : ownQueue }];
  const isShownAlready =
    view.row.state === 'running' && holds === undefined && (budget ?? view.row.budget) === view.row.budget;
  await (isShownAlready ? send : sendAndWait)(servers, id, message);
}

/**
 * The server that was to take them may have been killed.
 * @param isLastChance the job's documents are about to stop waiting.
 */
export async function takeDelayedDecisions(servers: Servers, job: JobRecord, isLastChance: boolean): Promise<void> {
  if (job.waiting === 0) return;
  const { takeDueDecisions } = await import('../reviews/delayed.ts');
  await takeDueDecisions(servers, { job: job.id, isLastChance });
}

/** Then the job stays with them: there may be many, and one process would only slow it down. */
export function hasStandingWorkers({ row, workers }: JobView): boolean {
  return isSharedQueue(row.queue) && isServed(row.queue, workers);
}
