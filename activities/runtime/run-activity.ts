import { Context } from '@temporalio/activity';
import { ApplicationFailure, ApplicationFailureCategory, TemporalFailure } from '@temporalio/common';
import { StaleBatch } from '../../db/batches.ts';
import { isOutage, isStatementTimeout } from '../../db/outage.ts';
import { messageOf, TercetError } from '../../shared/errors.ts';
import type { Fault } from '../../shared/extraction/call-record.ts';
import { databaseFaultOf, waitingFor } from '../../shared/jobs/database-faults.ts';
import { type Failure, HALT } from '../../shared/jobs/job.ts';
import { serverAway } from '../../shared/jobs/obstacles.ts';
import { storableText } from '../../shared/json/storable.ts';
import { CallError } from '../../shared/models/call.ts';
import { StopSignals } from './stop-signals.ts';
import { handedBack, TryLater } from './try-later.ts';
import type { WorkerContext } from './worker-context.ts';

/** One attempt at an activity. */
export interface Attempt {
  /** `Context.current()` does not work after an `await`: see shared/async/tracking.ts. */
  activity: Context;
  signals: StopSignals;
  /** Names the step that a failure from here on belongs to. */
  blame(step: string): void;
  /** Has the worker ask now and then whether something holds this attempt up. */
  watchObstacle(find: () => Fault | undefined): void;
}

const { BENIGN } = ApplicationFailureCategory;
/** Temporal Cloud bills each heartbeat, so there is one in this share of its timeout, and none in a shorter activity. */
const HEARTBEAT_SHARE = 0.4;
const MOST_TIMEOUTS = 3;
/** How long an obstacle stands without being seen again: a retry's longest delay, and a connection's timeout. */
const OBSTACLE_MS = 20_000;

/** Runs an activity's work with heartbeats, turns its cancellation into `StopSignals`, and decides what its errors mean. */
export async function runActivity<Value>(
  { resources, shutdown, obstacles }: WorkerContext,
  { job, mostTimeouts = MOST_TIMEOUTS }: { job: string; mostTimeouts?: number },
  work: (attempt: Attempt) => Promise<Value>,
): Promise<Value> {
  const activity = Context.current();
  const name = `${activity.info.workflowExecution?.runId} ${activity.info.activityId}`;
  // Temporal hands a heartbeat's details on to the next attempt.
  const details: { timeouts: number } = { timeouts: 0, ...activity.info.heartbeatDetails };
  const signals = new StopSignals();
  const workerStopped = (): TryLater => handedBack('The worker stopped.');
  const abort = (): void => signals.abortFor(workerStopped());
  let step: string | null = null;

  function failureFor(error: unknown): Error {
    if (error instanceof TemporalFailure) return error;
    if (error instanceof TryLater) {
      const { message, milliseconds, obstacle } = error;
      if (obstacle) obstacles.note(name, job, { step, ...obstacle }, milliseconds + OBSTACLE_MS);
      const nextRetryDelay = Math.max(1, Math.round(milliseconds));
      return ApplicationFailure.create({ type: 'TryLater', message, nextRetryDelay, category: BENIGN });
    }
    if (shutdown.aborted) return failureFor(workerStopped());
    if (error instanceof StaleBatch) return failureFor(handedBack('Another attempt has changed a batch.'));

    const message = storableText(messageOf(error));
    const fault = databaseFaultOf(error);
    if (fault?.waits) {
      const obstacle = waitingFor(fault, step);
      resources.onNotice(obstacle.message);
      obstacles.note(name, job, obstacle, OBSTACLE_MS);
    } else if (fault) {
      return haltFor(new CallError('pause', fault.kind, `${fault.message} Then resume the job.`), step);
    } else if (isStatementTimeout(error)) {
      if (++details.timeouts >= mostTimeouts) return haltFor(timedOutTooOften(details.timeouts, message), step);
      activity.heartbeat(details);
    } else if (isOutage(error)) {
      resources.onNotice(`A server does not answer, and the job waits for it (${message}).`);
      obstacles.note(name, job, serverAway('A database', message, step), OBSTACLE_MS);
    } else return haltFor(error, step);
    return ApplicationFailure.create({ type: 'Database', message, category: BENIGN });
  }

  const heartbeats = setInterval(
    () => activity.heartbeat(details),
    HEARTBEAT_SHARE * (activity.info.heartbeatTimeoutMs || 5000),
  );
  shutdown.addEventListener('abort', abort);
  if (shutdown.aborted) abort();
  activity.cancelled.catch((reason: unknown) =>
    signals.stopFor(activity.cancellationDetails?.cancelRequested ? reason : workerStopped()),
  );
  const attempt: Attempt = {
    activity,
    signals,
    blame(culprit) {
      step = culprit;
    },
    watchObstacle: (find) =>
      obstacles.watch(name, job, () => {
        const fault = find();
        return fault && { step, ...fault };
      }),
  };
  try {
    return await work(attempt).finally(() => obstacles.clear(name));
  } catch (error) {
    throw failureFor(error);
  } finally {
    clearInterval(heartbeats);
    shutdown.removeEventListener('abort', abort);
  }
}

function timedOutTooOften(times: number, cause: string): CallError {
  const remedy = 'Raise the limit, or find what makes it slow, such as a lock or a trigger, then resume the job';
  return new CallError(
    'pause',
    'database-timeout',
    `A database gave up on a statement ${times} times (${cause}). ${remedy}.`,
  );
}

/** Anything unforeseen fails the job at once: retrying a bug would hide it. */
function haltFor(error: unknown, step: string | null): ApplicationFailure {
  const message = storableText(messageOf(error));
  const kind = error instanceof CallError || error instanceof TercetError ? error.kind : 'internal';
  const type = error instanceof CallError && error.action === 'pause' ? HALT.pause : HALT.fail;
  const lastsMs = error instanceof CallError && kind === 'budget' ? error.retryAfterMs : undefined;
  const until = lastsMs === undefined ? undefined : new Date(Date.now() + lastsMs).toISOString();
  const reason: Failure = { step, kind, message, ...(until && { until }) };
  const cause = kind === 'internal' && error instanceof Error ? error : undefined;
  return ApplicationFailure.create({ type, message, details: [reason], nonRetryable: true, cause, category: BENIGN });
}
