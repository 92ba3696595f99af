import type { Client, Connection, Workflow } from '@temporalio/client';
import type { JobRow } from '../../db/jobs.ts';
import { withDeadline } from '../../shared/async/deadline.ts';
import { needing } from '../../shared/async/tracking.ts';
import { messageOf, TercetError } from '../../shared/errors.ts';
import type { JobMemo } from '../../shared/jobs/job.ts';
import { HAS_CAUGHT_UP, type JobInput, type JobMessage, TASK_TIMEOUT } from '../../shared/jobs/messages.ts';
import { workflowQueueOf } from '../../shared/jobs/queues.ts';

/** Longer than Temporal keeps a poll open. */
const POLL_DEADLINE_MS = 90_000;
const CLOSE_EVENT_ONLY = 2;
const QUERY_DEADLINE_MS = 1000;

/** What Temporal knows of the workflow with a job's id. */
export interface WorkflowView {
  isOpen: boolean;
  /** Such as `TERMINATED`. */
  status: string;
  closedAt: Date | undefined;
  historyLength: number;
  memo: Partial<JobMemo>;
}

/** Undefined when the workflow was never started, or Temporal has dropped its history. */
export function viewWorkflow(client: Client, id: string): Promise<WorkflowView | undefined> {
  return ifFound(async () => {
    const { status, closeTime, historyLength, memo = {} } = await client.workflow.getHandle(id).describe();
    const isOpen = status.name === 'RUNNING' || status.name === 'CONTINUED_AS_NEW';
    return { isOpen, status: status.name, closedAt: closeTime, historyLength, memo };
  });
}

/** False for the workflow of a pruned job with the same id, and for that of another database's job. */
export function isWorkflowOf({ createdAt, queue }: JobRow, { memo }: WorkflowView): boolean {
  return memo.createdAt === undefined ? queue === null : memo.createdAt === createdAt.toISOString();
}

/** Starts a job's workflow with a message. If it has been started meanwhile, that one gets the message. */
export async function startWorkflow(
  client: Client,
  { id, pipeline, parent }: JobRow,
  { input, memo }: { input: JobInput; memo: JobMemo },
  [signal, ...signalArgs]: JobMessage,
): Promise<void> {
  await client.workflow
    .signalWithStart<Workflow, unknown[]>('tercetJob', {
      workflowId: id,
      taskQueue: workflowQueueOf(pipeline),
      workflowTaskTimeout: TASK_TIMEOUT.job,
      args: [input],
      memo: { ...memo, ...(parent !== null && { parent }) },
      signal,
      signalArgs,
    })
    .catch((error: unknown) => {
      const cause = messageOf(error instanceof Error && error.cause ? error.cause : error);
      throw new TercetError('server', `Temporal did not start job ${id} (${cause}). Mend that, and run it again.`, {
        cause: error,
      });
    });
}

/** False when there is no open workflow to tell. */
export async function signalWorkflow(client: Client, id: string, [name, ...args]: JobMessage): Promise<boolean> {
  const handle = client.workflow.getHandle(id);
  // Temporal's own cancellation spares the workflow from asking for it.
  const sending = name === 'cancel' && args.length === 0 ? handle.cancel() : handle.signal(name, ...args);
  return (await ifFound(() => sending.then(() => true))) ?? false;
}

/** False also while no worker answers for the workflow. */
export function hasCaughtUp(client: Client, id: string): Promise<boolean> {
  const ask = (): Promise<boolean> => client.workflow.getHandle(id).query<boolean>(HAS_CAUGHT_UP);
  return within(client, QUERY_DEADLINE_MS, ask).catch(() => false);
}

/** Gives the requests that `work` makes a deadline. */
export function within<Value>(client: Client, milliseconds: number, work: () => Promise<Value>): Promise<Value> {
  const { callContextStorage } = client.connection as Connection;
  return needing(callContextStorage, () => client.withDeadline(Date.now() + milliseconds, work));
}

/** Resolves when the workflow has ended in any way, or Temporal cannot say, or `signal` aborts. */
export async function untilClosed(client: Client, id: string, signal: AbortSignal): Promise<void> {
  const { namespace } = client.options;
  const request = {
    namespace,
    execution: { workflowId: id },
    waitNewEvent: true,
    historyEventFilterType: CLOSE_EVENT_ONLY,
  };
  async function isOpen(own: AbortSignal): Promise<boolean> {
    // A request takes its signal as it is made, so the context is not needed while the poll waits.
    const [polling] = await needing((client.connection as Connection).callContextStorage, () => [
      client.withAbortSignal(own, () => client.workflowService.getWorkflowExecutionHistory(request)),
    ]);
    const [end] = (await polling)?.history?.events ?? [];
    return !end || Boolean(end.workflowExecutionContinuedAsNewEventAttributes);
  }
  while (
    await withDeadline(signal, POLL_DEADLINE_MS, () => new Error('Temporal is silent.'), isOpen).catch(() => false)
  );
}

async function ifFound<Value>(request: () => Promise<Value>): Promise<Value | undefined> {
  try {
    return await request();
  } catch (error) {
    if (error instanceof Error && error.name === 'WorkflowNotFoundError') return undefined;
    throw error;
  }
}
