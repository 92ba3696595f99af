import { setMaxListeners } from 'node:events';
import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { NativeConnection, Worker } from '@temporalio/worker';
import { createActivities } from '../activities/index.ts';
import type { Assignment } from '../activities/runtime/job-contexts.ts';
import type { JobEvent } from '../shared/jobs/event.ts';
import { taskQueueOf } from '../shared/jobs/job.ts';
import { tellingOfJobs } from './job-events.ts';
import { installRuntime } from './runtime.ts';
import { refusedWorker, type TemporalSettings, unreachableTemporal } from './temporal-settings.ts';

export interface RunningWorker {
  /** Resolves when it takes work, and rejects if Temporal refuses it. */
  started: Promise<unknown>;
  /** Settles when the worker has ended, and rejects if it broke. */
  ended: Promise<void>;
  /** Takes no more work, and gives the calls in flight `graceMs` to finish. Calling again can shorten that. */
  stop(graceMs: number): Promise<void>;
  /** Resolves when Temporal answers on this worker's connection. */
  ping(): Promise<unknown>;
}

interface WorkerSettings {
  /** How many activities, and so shards, it works on at once. */
  slots?: number;
  onJob?: (event: JobEvent) => void;
}

/** A shard's activity mostly waits, so a worker can hold the widest window of them. */
const ACTIVITY_SLOTS = 200;
const PING_DEADLINE_MS = 2000;

/** Starts a worker on one pipeline's task queue. It returns while the worker's own thread is still loading. */
export async function runWorker(
  temporal: TemporalSettings,
  assignment: Omit<Assignment, 'shutdown'>,
  { slots = ACTIVITY_SLOTS, onJob = () => {} }: WorkerSettings = {},
): Promise<RunningWorker> {
  installRuntime(assignment.resources.onNotice);
  const code = await readFile(createRequire(import.meta.url).resolve('#workflow-bundle'), 'utf8');
  const connection = await NativeConnection.connect(temporal.connection).catch((error: unknown) => {
    throw unreachableTemporal(temporal, error);
  });
  const shutdown = new AbortController();
  setMaxListeners(0, shutdown.signal);
  const started = Worker.create({
    connection,
    namespace: temporal.namespace,
    taskQueue: taskQueueOf(assignment.loaded.pipeline.name),
    workflowBundle: { code },
    activities: tellingOfJobs(createActivities({ ...assignment, shutdown: shutdown.signal }), onJob),
    maxConcurrentActivityTaskExecutions: slots,
    // Cancellation arrives in the reply to a heartbeat, and a dead worker's workflows should soon move to another.
    maxHeartbeatThrottleInterval: '1s',
    stickyQueueScheduleToStartTimeout: '1s',
  }).catch((error: unknown) => Promise.reject(refusedWorker(temporal, error)));

  const ended = started.then((worker) => worker.run()).finally(() => connection.close());
  ended.catch(() => {}); // Reported to whoever awaits it.
  return {
    started,
    ended,
    ping: () =>
      connection.withDeadline(Date.now() + PING_DEADLINE_MS, () => connection.workflowService.getSystemInfo({})),
    async stop(graceMs) {
      const worker = await started;
      if (worker.getState() === 'RUNNING') worker.shutdown();
      const deadline = setTimeout(() => shutdown.abort(), graceMs);
      await ended.finally(() => clearTimeout(deadline));
    },
  };
}
