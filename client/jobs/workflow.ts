import type { Client } from '@temporalio/client';
import { stopHolding } from '../../db/holds.ts';
import { changeBudget, changeState, readDefinition } from '../../db/jobs.ts';
import { withDeadline } from '../../shared/async/deadline.ts';
import { messageOf, TercetError } from '../../shared/errors.ts';
import { isFinal, type JobDefinition, type Progress, taskQueueOf } from '../../shared/jobs/job.ts';
import { LONGEST_HISTORY, type PlannedStage, planOf } from '../../shared/jobs/plan.ts';
import type { Servers } from '../servers.ts';

const RENEWAL_MS = 60_000;

/** What Temporal knows of a job. */
export interface WorkflowView {
  isOpen: boolean;
  /** Such as `TERMINATED`. */
  status: string;
  memo: Partial<Progress>;
}

export interface ResumeOptions {
  /** The most that the job may cost in all, in USD. */
  budget?: number;
  /** False lets documents through review steps, from now to the job's end, also those that wait already. */
  pause?: boolean;
}

/** Sets an unfinished job going, whether it is new, paused, waiting or running already. Check a budget first. */
export async function resumeJob(servers: Servers, id: string, { budget, pause }: ResumeOptions): Promise<void> {
  const [database, client] = await Promise.all([servers.database(), servers.client()]);
  const job = await readDefinition(database, id);
  if (budget !== undefined) await changeBudget(database, id, budget);
  if (pause === false) await stopHolding(database, job.key);
  const record = await changeState(database, id, 'running');
  if (!isFinal(record.state)) await startWorkflow(client, job, record);
}

/** Starts a job's workflow unless it runs, and ends its pause if it has one. */
export async function startWorkflow(
  client: Client,
  job: JobDefinition,
  counts: Pick<Progress, 'done' | 'failed' | 'waiting'>,
): Promise<void> {
  const { id, pipeline, total } = job;
  const { done, failed, waiting } = counts;
  const memo = {
    state: 'running',
    ...(planOf(job).flow[0] as PlannedStage).place,
    phase: 'queued',
    done,
    failed,
    waiting,
    total,
  } satisfies Progress;
  await client.workflow
    .signalWithStart('tercetJob', {
      workflowId: id,
      taskQueue: taskQueueOf(pipeline.name),
      workflowTaskTimeout: '5s',
      memo: { ...memo, ...(job.parent !== null && { parent: job.parent }) },
      signal: 'resume',
    })
    .catch((error: unknown) => {
      const cause = messageOf(error instanceof Error && error.cause ? error.cause : error);
      throw new TercetError('server', `Temporal did not start job ${id} (${cause}). Mend that, and run it again.`, {
        cause: error,
      });
    });
}

/** Undefined when the workflow was never started, or Temporal has dropped its history. */
export function viewWorkflow(client: Client, id: string): Promise<WorkflowView | undefined> {
  return ifOpen(async () => {
    const { status, memo = {} } = await client.workflow.getHandle(id).describe();
    return { isOpen: status.name === 'RUNNING' || status.name === 'CONTINUED_AS_NEW', status: status.name, memo };
  });
}

/** Whether any worker has asked for a pipeline's work in the last few minutes, as far as Temporal will say. */
export async function hasWorker({ workflowService, options }: Client, pipeline: string): Promise<boolean> {
  const request = { namespace: options.namespace, taskQueue: { name: taskQueueOf(pipeline) } };
  const queue = await workflowService.describeTaskQueue(request).catch(() => undefined);
  return queue?.pollers.length !== 0;
}

/** Resolves when the workflow has ended in any way, or Temporal cannot say, or `signal` aborts. */
export async function untilClosed(client: Client, id: string, signal: AbortSignal): Promise<void> {
  // The SDK leaves a listener on its signal for each long poll, so it gets a new signal now and then.
  const renewal = new Error('The workflow is still open.');
  const result = (own: AbortSignal): Promise<unknown> =>
    client.withAbortSignal(own, () => client.workflow.getHandle(id).result());
  for (let outcome: unknown = renewal; outcome === renewal; ) {
    outcome = await withDeadline(signal, RENEWAL_MS, () => renewal, result).catch((error: unknown) => error);
  }
}

/** False when there is no open workflow to tell. */
export async function tellWorkflow(client: Client, id: string, request: 'cancel' | 'pause'): Promise<boolean> {
  const handle = client.workflow.getHandle(id);
  const told = await ifOpen(async () => {
    await (request === 'cancel' ? handle.cancel() : handle.signal(request));
    return true;
  });
  return told ?? false;
}

/** Tells a job's workflow that there are decisions in the tables. */
export async function wakeWorkflow(client: Client, id: string): Promise<void> {
  const handle = client.workflow.getHandle(id);
  await ifOpen(async () => {
    // Without a worker, signals pile up towards Temporal's limit. A run this long continues as new, and then looks anyway.
    if ((await handle.describe()).historyLength < 2 * LONGEST_HISTORY) await handle.signal('reviewed');
  });
}

async function ifOpen<Value>(request: () => Promise<Value>): Promise<Value | undefined> {
  try {
    return await request();
  } catch (error) {
    if (error instanceof Error && error.name === 'WorkflowNotFoundError') return undefined;
    throw error;
  }
}
