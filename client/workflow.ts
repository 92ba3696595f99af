import type { Client } from '@temporalio/client';
import { messageOf, TercetError } from '../shared/errors.ts';
import { type JobDefinition, type Progress, taskQueueOf } from '../shared/jobs/job.ts';
import { planOf } from '../shared/jobs/plan.ts';

/** What Temporal knows of a job. */
export interface WorkflowView {
  isOpen: boolean;
  /** Such as `TERMINATED`. */
  status: string;
  memo: Partial<Progress>;
}

/** Starts a job's workflow unless it runs, and ends its pause if it has one. */
export async function startWorkflow(
  client: Client,
  job: JobDefinition,
  counts: Pick<Progress, 'done' | 'failed'>,
): Promise<void> {
  const { id, pipeline, total } = job;
  const { done, failed } = counts;
  const memo = {
    state: 'running',
    step: planOf(job).stages[0].label,
    phase: 'queued',
    done,
    failed,
    total,
  } satisfies Progress;
  await client.workflow
    .signalWithStart('tercetJob', {
      workflowId: id,
      taskQueue: taskQueueOf(pipeline.name),
      workflowTaskTimeout: '5s',
      memo,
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

/** False when there is no open workflow to tell. */
export async function tellWorkflow(client: Client, id: string, request: 'cancel' | 'pause'): Promise<boolean> {
  const handle = client.workflow.getHandle(id);
  const told = await ifOpen(async () => {
    await (request === 'cancel' ? handle.cancel() : handle.signal(request));
    return true;
  });
  return told ?? false;
}

async function ifOpen<Value>(request: () => Promise<Value>): Promise<Value | undefined> {
  try {
    return await request();
  } catch (error) {
    if (error instanceof Error && error.name === 'WorkflowNotFoundError') return undefined;
    throw error;
  }
}
