import { setMaxListeners } from 'node:events';
import { createRequire } from 'node:module';
import { DefaultLogger, makeTelemetryFilterString, NativeConnection, Runtime, Worker } from '@temporalio/worker';
import { createActivities } from '../activities/activities.ts';
import type { Assignment } from '../activities/jobs/assignment.ts';
import { taskQueueOf } from '../shared/jobs/job.ts';
import { type TemporalSettings, unreachableTemporal } from './temporal-settings.ts';

export interface RunningWorker {
  /** Settles when the worker has ended, and rejects if it broke. */
  ended: Promise<void>;
  /** Takes no more work, and gives the calls in flight `graceMs` to finish. Calling again can shorten that. */
  stop(graceMs: number): Promise<void>;
}

/** A shard's activity mostly waits, so a worker can hold the widest window of them. */
const ACTIVITY_SLOTS = 200;
let isRuntimeInstalled = false;

/** Starts a worker on one pipeline's task queue. */
export async function runWorker(
  temporal: TemporalSettings,
  assignment: Omit<Assignment, 'shutdown'>,
): Promise<RunningWorker> {
  installRuntime(assignment.resources.onNotice);
  const connection = await NativeConnection.connect(temporal.connection).catch((error: unknown) => {
    throw unreachableTemporal(temporal, error);
  });
  const shutdown = new AbortController();
  setMaxListeners(0, shutdown.signal);
  const worker = await Worker.create({
    connection,
    namespace: temporal.namespace,
    taskQueue: taskQueueOf(assignment.loaded.pipeline.name),
    workflowBundle: { codePath: createRequire(import.meta.url).resolve('#workflow-bundle') },
    activities: createActivities({ ...assignment, shutdown: shutdown.signal }),
    maxConcurrentActivityTaskExecutions: ACTIVITY_SLOTS,
    // Cancellation arrives in the reply to a heartbeat, and a dead worker's workflows should soon move to another.
    maxHeartbeatThrottleInterval: '1s',
    stickyQueueScheduleToStartTimeout: '1s',
  }).catch(async (error: unknown) => {
    await connection.close();
    throw error;
  });

  const ended = worker.run().finally(() => connection.close());
  ended.catch(() => {}); // Reported to whoever awaits it.
  return {
    ended,
    async stop(graceMs) {
      if (worker.getState() === 'RUNNING') worker.shutdown();
      const deadline = setTimeout(() => shutdown.abort(), graceMs);
      await ended.finally(() => clearTimeout(deadline));
    },
  };
}

/** Temporal's defaults would log to the terminal and take over the process's signals. */
function installRuntime(onNotice: (message: string) => void): void {
  if (isRuntimeInstalled) return;
  isRuntimeInstalled = true;
  const level = process.env.TERCET_DEBUG ? 'INFO' : 'ERROR';
  try {
    Runtime.install({
      shutdownSignals: [],
      logger: process.env.TERCET_DEBUG
        ? new DefaultLogger(level)
        : new DefaultLogger(level, ({ message }) => onNotice(`Temporal: ${message}`)),
      telemetryOptions: {
        logging: { filter: makeTelemetryFilterString({ core: level, other: 'ERROR' }), forward: {} },
      },
    });
  } catch {
    // The program that tercet runs in has installed its own.
  }
}
