import {
  ApplicationFailure,
  allHandlersFinished,
  CancellationScope,
  condition,
  isCancellation,
  makeContinueAsNewFunc,
  setDefaultSignalHandler,
  setHandler,
  workflowInfo,
} from '@temporalio/workflow';
import type { Failure, FinalState } from '../../shared/jobs/job.ts';
import { PAUSED_ON_REQUEST } from '../halt.ts';
import { activities } from './activities.ts';
import { type Asked, handOverOnAssign } from './hand-over.ts';
import { showProgress } from './progress.ts';
import { cancelSignal, pauseSignal, resumeSignal, reviewedSignal } from './signals.ts';
import { ShardWindow } from './window.ts';

/** The cursor. A job's first run has none. */
export type JobInput = number;

/**
 * A job, whose id is the workflow's. One run works through a window of shards from `cursor`, and then ends the job, or
 * continues as new: after a pause, or when its history has grown long. Held documents keep it open, with nothing running.
 */
export function tercetJob(cursor: JobInput = 0): Promise<void> {
  const window = new ShardWindow(workflowInfo().workflowId, cursor);
  const asked: Asked = {};
  return Promise.race([handOverOnAssign(window, asked), run(window, asked)]);
}

async function run(window: ShardWindow, asked: Asked): Promise<void> {
  const { workflowId: job } = workflowInfo();
  // A workflow cannot cancel itself, and only Temporal's own cancel ends it as Canceled.
  setHandler(cancelSignal, () => {
    asked.isCancelled = true;
    return CancellationScope.nonCancellable(() => activities.requestCancel(job));
  });
  setHandler(reviewedSignal, () => window.wake());
  // One handler, since signals that came before the first task would reach two in the order of the handlers.
  setDefaultSignalHandler((signal) => {
    if (signal === pauseSignal.name) asked.halt ??= PAUSED_ON_REQUEST;
    if (signal !== resumeSignal.name) return;
    if (asked.halt?.state === 'paused') asked.halt = undefined;
    window.wake();
  });

  const stillness = window.run();

  async function sitOutPause(reason: Failure): Promise<void> {
    // Marked first: a stopped shard lets its calls in flight finish only if it finds the job paused.
    await activities.markJob(job, 'paused', reason);
    window.stop();
    await stillness;
    if (asked.halt) showProgress({ state: 'paused' });
    await condition(() => !asked.halt);
    showProgress({ ...(await activities.markJob(job, 'running')), state: 'running' });
  }

  async function end(state: FinalState, reason?: Failure): Promise<void> {
    window.stop();
    await stillness;
    if (state === 'cancelled') showProgress({ phase: 'cancelling' });
    const counts = await activities.endJob(job, state, reason);
    showProgress({ ...counts, state, phase: 'finished' });
    await condition(allHandlersFinished);
  }

  try {
    await condition(() => window.isStill || Boolean(window.halt ?? asked.halt));
    asked.halt = window.halt ?? asked.halt;
    while (asked.halt?.state === 'paused') await sitOutPause(asked.halt.reason as Failure);
    await condition(allHandlersFinished);
  } catch (error) {
    if (isCancellation(error)) await CancellationScope.nonCancellable(() => end('cancelled'));
    throw error;
  }

  if (asked.halt?.state === 'failed') {
    const reason = asked.halt.reason as Failure;
    await CancellationScope.nonCancellable(() => end('failed', reason));
    throw ApplicationFailure.nonRetryable(reason.message, reason.kind);
  }
  if (window.isThrough) return CancellationScope.nonCancellable(() => end('completed'));
  const { memo, taskTimeoutMs } = workflowInfo();
  await makeContinueAsNewFunc<typeof tercetJob>({ memo, workflowTaskTimeout: taskTimeoutMs })(window.cursor);
}
