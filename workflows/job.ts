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
import type { Failure, FinalState } from '../shared/jobs/job.ts';
import { activities } from './activities.ts';
import { type Halt, PAUSED_ON_REQUEST } from './halt.ts';
import { showProgress } from './progress.ts';
import { cancelSignal, pauseSignal, resumeSignal, reviewedSignal } from './signals.ts';
import { ShardWindow } from './window.ts';

/**
 * A job, whose id is the workflow's. One run works through a window of shards from `cursor`, and then ends the job, or
 * continues as new: after a pause, or when its history has grown long. Held documents keep it open, with nothing running.
 */
export async function tercetJob(cursor = 0): Promise<void> {
  const { workflowId: job } = workflowInfo();
  const window = new ShardWindow(job, cursor);
  let halt: Halt | undefined;
  // A workflow cannot cancel itself, and only Temporal's own cancel ends it as Canceled.
  setHandler(cancelSignal, () => CancellationScope.nonCancellable(() => activities.requestCancel(job)));
  setHandler(reviewedSignal, () => window.wake());
  // One handler, since signals that came before the first task would reach two in the order of the handlers.
  setDefaultSignalHandler((signal) => {
    if (signal === pauseSignal.name) halt ??= PAUSED_ON_REQUEST;
    if (signal !== resumeSignal.name) return;
    if (halt?.state === 'paused') halt = undefined;
    window.wake();
  });

  const stillness = window.run();

  async function sitOutPause(reason: Failure): Promise<void> {
    // Marked first: a stopped shard lets its calls in flight finish only if it finds the job paused.
    await activities.markJob(job, 'paused', reason);
    window.stop();
    await stillness;
    if (halt) showProgress({ state: 'paused' });
    await condition(() => !halt);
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
    await condition(() => window.isStill || Boolean(window.halt ?? halt));
    halt = window.halt ?? halt;
    while (halt?.state === 'paused') await sitOutPause(halt.reason);
    await condition(allHandlersFinished);
  } catch (error) {
    if (isCancellation(error)) await CancellationScope.nonCancellable(() => end('cancelled'));
    throw error;
  }

  if (halt?.state === 'failed') {
    const { reason } = halt;
    await CancellationScope.nonCancellable(() => end('failed', reason));
    throw ApplicationFailure.nonRetryable(reason.message, reason.kind);
  }
  if (window.isThrough) return CancellationScope.nonCancellable(() => end('completed'));
  const { memo, taskTimeoutMs } = workflowInfo();
  await makeContinueAsNewFunc<typeof tercetJob>({ memo, workflowTaskTimeout: taskTimeoutMs })(window.cursor);
}
