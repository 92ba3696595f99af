import {
  ApplicationFailure,
  CancellationScope,
  condition,
  makeContinueAsNewFunc,
  workflowInfo,
} from '@temporalio/workflow';
import { type Failure, type FinalState, type Halt, isFinal } from '../shared/jobs/job.ts';
import { type JobInput, LONGEST_HISTORY, type ShardProgress, TASK_TIMEOUT } from '../shared/jobs/messages.ts';
import type { NextState } from '../shared/jobs/transition.ts';
import { controlActivities } from './activities.ts';
import { haltFor } from './halt.ts';
import { Inbox } from './inbox.ts';
import { JobState } from './job-state.ts';
import { ShardWindow } from './shard-window.ts';

/**
 * A job's state machine. docs/architecture.md has its diagram.
 *
 *     running ⇄ waiting (for review)
 *     running, waiting ⇄ paused
 *     running → completed
 *     any of the three → cancelled, failed
 *
 * An open job is running also while it has nothing to do. Its documents have been acknowledged, so it pauses where another fails.
 */
export async function runJob(input: JobInput): Promise<void> {
  const { workflowId: job } = workflowInfo();
  const { longestHistory = LONGEST_HISTORY } = input;
  const inbox = new Inbox(input);
  const state = new JobState(inbox);
  const wasOpen = input.shards !== undefined;
  let progress: ShardProgress = { cursor: input.cursor, shards: input.shards, gatheringSince: input.gatheringSince };
  let { isHeld = false } = input;
  let isThrough = false;

  async function live(): Promise<{ state: FinalState; reason: Failure | null }> {
    for (;;) {
      const { halt } = inbox;
      // A run can be started on a job that has just ended.
      if (state.current && isFinal(state.current.state)) return { state: state.current.state, reason: null };
      if (halt && halt.state !== 'paused') return end(halt.state, halt.reason);
      if (isThrough) return end('completed', null);
      if (workflowInfo().historyLength > longestHistory) return continueAsNew();

      if (halt) await paused(halt.reason);
      else if (isHeld) await waiting();
      else await running();
    }
  }

  /** Runs shards until they have nothing left to do, or must stop. */
  async function running(): Promise<void> {
    const { queues } = inbox;
    const { state: written, revision } = await state.transition({ state: 'running' });
    const mustStop = (): boolean =>
      inbox.halt !== undefined ||
      inbox.queues.work !== queues.work ||
      state.current?.revision !== revision ||
      workflowInfo().historyLength > 2 * longestHistory;
    if (isFinal(written) || mustStop()) return;

    const onHalt = (halt: Halt): void => inbox.requestHalt(wasOpen ? { ...halt, state: 'paused' } : halt);
    // It does not wait for its shards. They end with this run, their calls in flight are recorded, and the next run starts them again.
    const mustContinue = (): boolean => wasOpen && workflowInfo().historyLength > longestHistory;
    const shards = new ShardWindow({ inbox, progress, longestHistory, onHalt });
    void shards.run();
    await state.stayUntil(
      () => shards.hasEnded || mustStop() || mustContinue(),
      () => ({ state: 'running' }),
      () => shards.lookForReleased(),
    );
    shards.freeze();
    if (!shards.hasEnded && mustStop()) {
      // The row comes first: it tells the shards' activities whether to finish their calls in flight or drop them.
      await state.transition(whileStopping(inbox.halt));
      shards.stop();
      await state.stayUntil(
        () => shards.hasEnded,
        () => whileStopping(inbox.halt),
      );
    }
    progress = shards.progress;
    isHeld = shards.left === 'held documents';
    isThrough = shards.left === 'nothing';
  }

  async function waiting(): Promise<void> {
    // The job stays running if a decision has come in meanwhile.
    const { state: written, counts } = await state.transition({ state: 'waiting' });
    isHeld = written === 'waiting';
    isThrough = counts.done + counts.failed === counts.total;
    if (isHeld) await condition(() => inbox.hasNews);
  }

  async function paused(reason: Failure | null): Promise<void> {
    if ((await state.transition({ state: 'paused', reason })).state === 'paused') await condition(() => inbox.hasNews);
  }

  /** Leaves no batch running, and writes the job's last state. */
  async function end(final: FinalState, given: Failure | null): ReturnType<typeof live> {
    const stopping = (): NextState => (final === 'completed' ? { state: 'running' } : whileStopping(inbox.halt));
    const { isBatch } = state.current ?? (await state.transition(stopping()));
    let batchesLeft: Failure | null | undefined = null;
    if (isBatch) {
      await state.transition(stopping());
      batchesLeft = undefined;
      const closing = controlActivities(inbox.queues.control).closeBatches(job);
      void closing.catch((error: unknown) => haltFor(error).reason).then((left) => (batchesLeft = left));
      await state.stayUntil(() => batchesLeft !== undefined, stopping);
    }
    const reason = given ?? batchesLeft ?? null;
    return { state: (await state.transition({ state: final, reason })).state as FinalState, reason };
  }

  function continueAsNew(): Promise<never> {
    const { memo } = workflowInfo();
    const { queues, halt, changes } = inbox;
    const next: JobInput = { queues, ...progress, isHeld, halt, changes, longestHistory };
    return makeContinueAsNewFunc<typeof runJob>({ memo, workflowTaskTimeout: TASK_TIMEOUT.job })(next);
  }

  // Temporal's cancellation arrives in the inbox like any message, so that the job stops its parts in its own order.
  const ended = await CancellationScope.nonCancellable(live);
  if (ended.state === 'failed') throw ApplicationFailure.nonRetryable(ended.reason?.message, ended.reason?.kind);
  if (ended.state === 'cancelled') await closeAsCanceled(job, inbox.queues.control);
}

/** Without a halt, the shards stop only to start again: on another queue, with other settings or in a new run. */
function whileStopping(halt: Halt | undefined): NextState {
  if (!halt) return { state: 'running' };
  if (halt.state === 'paused') return { ...halt, stopping: 'pausing' };
  return { state: 'running', stopping: halt.state === 'failed' ? 'failing' : 'cancelling' };
}

/** Only Temporal's own cancellation ends a workflow as Canceled, and a workflow cannot ask for that by itself. */
async function closeAsCanceled(job: string, controlQueue: string): Promise<never> {
  const scope = CancellationScope.current();
  if (!scope.consideredCancelled) {
    await CancellationScope.nonCancellable(() => controlActivities(controlQueue).requestCancel(job));
  }
  return scope.cancelRequested;
}
