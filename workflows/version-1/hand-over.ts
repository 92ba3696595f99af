import {
  CancellationScope,
  condition,
  defineSignal,
  makeContinueAsNewFunc,
  patched,
  setHandler,
  workflowInfo,
} from '@temporalio/workflow';
import type { Halt } from '../../shared/jobs/job.ts';
import type { JobInput, JobMessage } from '../../shared/jobs/messages.ts';
import { workflowQueueOf } from '../../shared/jobs/queues.ts';
import type { ShardWindow } from './window.ts';

/** What the old run has been asked to do. */
export interface Asked {
  halt?: Halt;
  isCancelled?: boolean;
}

type Assignment = Extract<JobMessage, ['assign', unknown]>[1];

/** Continues as new on today's code, and on a queue that workers of version 1 do not poll. */
export async function handOverOnAssign(window: ShardWindow, asked: Asked): Promise<never> {
  const root = CancellationScope.current();
  let assignment: Assignment | undefined;
  let signals = 0;
  setHandler(defineSignal<[Assignment]>('assign'), (to) => {
    // During a deploy, an old worker may have had the signal and passed over it. A replay must do the same.
    if (patched(`hand-over-${++signals}`)) assignment = to;
  });
  await CancellationScope.nonCancellable(() => condition(() => assignment !== undefined));

  const { queues, createdAt } = assignment as Assignment;
  const isCancelled = asked.isCancelled || root.consideredCancelled;
  const halt: Halt | undefined = isCancelled ? { state: 'cancelled', reason: null } : asked.halt;
  const { memo, taskQueue, taskTimeoutMs: workflowTaskTimeout } = workflowInfo();
  const continueAsNew = makeContinueAsNewFunc<(input: JobInput) => Promise<void>>({
    memo: { ...memo, createdAt },
    taskQueue: workflowQueueOf(taskQueue.slice(workflowQueueOf('', 1).length), 2),
    workflowTaskTimeout,
  });
  // A job that waits for review goes on waiting, also without a worker that has its code.
  return continueAsNew({ queues, cursor: window.cursor, isHeld: memo?.state === 'waiting', halt });
}
