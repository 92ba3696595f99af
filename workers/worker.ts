import { randomBytes } from 'node:crypto';
import { setMaxListeners } from 'node:events';
import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { asyncLocalStorage } from '@temporalio/activity';
import { Client } from '@temporalio/client';
import { type ActivityInboundCallsInterceptor, NativeConnection, Worker, type WorkerOptions } from '@temporalio/worker';
import { createControlActivities, createWorkActivities } from '../activities/index.ts';
import { createWorkerContext, type WorkerParts } from '../activities/runtime/worker-context.ts';
import { listWorkflowVersions } from '../db/workers.ts';
import { disableIfClaimed } from '../shared/async/tracking.ts';
import type { Failure } from '../shared/jobs/job.ts';
import { controlQueueOf, WORKFLOW_VERSION, workflowQueueOf } from '../shared/jobs/queues.ts';
import { JobKeeper, type KeeperSettings } from './job-keeper.ts';
import { installRuntime } from './runtime.ts';
import { refusedWorker, type TemporalSettings, unreachableTemporal } from './temporal-settings.ts';

export interface WorkerSettings extends WorkerParts, Pick<KeeperSettings, 'pipeline' | 'queueFor'> {
  /** The queues on which it takes work on documents. Without any it spends nothing, and only helps jobs to change state. */
  queues: string[];
  /** How many activities, and so shards, it works on at once from each of them. */
  slots?: number;
  /** Why it cannot take jobs that it was asked to, by job. */
  refusals?: () => Record<string, Failure>;
}

export interface RunningWorker {
  /** Resolves when it takes work, and rejects if Temporal refuses it. */
  started: Promise<unknown>;
  /** Settles when the worker has ended, and rejects if it broke. */
  ended: Promise<unknown>;
  /** Has it look at once for jobs that it can take over. */
  lookForJobs(): Promise<void>;
  /** Takes no more work, and gives the calls in flight `graceMs` to finish. Calling again can shorten that. */
  stop(graceMs: number): Promise<void>;
  /** Resolves when Temporal answers on this worker's connection. */
  ping(): Promise<unknown>;
}

/** One of the SDK's workers, each of which polls one queue. */
interface Poller {
  started: Promise<Worker>;
  ended: Promise<void>;
}

/** A shard's activity mostly waits, so a worker can hold the widest window of them. */
const ACTIVITY_SLOTS = 200;
const POLLING = {
  // Few, since each poll that a suspended worker has left open swallows a task until that times out.
  activityTaskPollerBehavior: { type: 'simple-maximum', maximum: 2 },
  workflowTaskPollerBehavior: { type: 'simple-maximum', maximum: 4 },
  // Cancellation arrives in the reply to a heartbeat, and a dead worker's workflows should soon move to another.
  maxHeartbeatThrottleInterval: '1s',
  stickyQueueScheduleToStartTimeout: '1s',
} satisfies Partial<WorkerOptions>;
const PING_DEADLINE_MS = 2000;

/** Starts a worker for one pipeline. It returns while the thread for its workflows is still loading. */
export async function runWorker(temporal: TemporalSettings, settings: WorkerSettings): Promise<RunningWorker> {
  const { pipeline, queues, queueFor, refusals, resources, slots = ACTIVITY_SLOTS } = settings;
  const { namespace } = temporal;
  installRuntime(resources.onNotice);
  const code = await readFile(createRequire(import.meta.url).resolve('#workflow-bundle'), 'utf8');
  const versions = new Set([WORKFLOW_VERSION, ...(await listWorkflowVersions(resources.database, pipeline))]);
  const connection = await NativeConnection.connect(temporal.connection).catch((error: unknown) => {
    throw unreachableTemporal(temporal, error);
  });
  const shutdown = new AbortController();
  setMaxListeners(0, shutdown.signal);
  const context = createWorkerContext(settings, shutdown.signal);
  const controlQueue = controlQueueOf(pipeline, resources.database.id);

  function poll(options: WorkerOptions): Poller {
    const interceptors = untrackedActivities(connection);
    const started = Worker.create({ connection, namespace, interceptors, ...POLLING, ...options }).catch(
      (error: unknown) => Promise.reject(refusedWorker(temporal, error)),
    );
    return { started, ended: started.then((worker) => worker.run()) };
  }

  const steering = [
    ...[...versions]
      .filter((version) => version <= WORKFLOW_VERSION)
      .map((version) => poll({ taskQueue: workflowQueueOf(pipeline, version), workflowBundle: { code } })),
    poll({ taskQueue: controlQueue, activities: createControlActivities(context) }),
  ];
  const activities = createWorkActivities(context);
  const working = queues.map((taskQueue) =>
    poll({ taskQueue, activities, maxConcurrentActivityTaskExecutions: slots }),
  );
  const keeper = new JobKeeper(
    resources.database,
    new Client({ connection, namespace, workflow: { queryRejectCondition: 'NOT_OPEN' } }),
    {
      id: randomBytes(8).toString('hex'),
      pipeline,
      controlQueue,
      queueFor,
      onNotice: resources.onNotice,
      report: () => ({ queues, obstacles: { ...refusals?.(), ...context.obstacles.byJob() } }),
    },
  );

  let stopped: Promise<void> | undefined;
  async function stopInOrder(): Promise<void> {
    keeper.leave();
    // The workflows go on while the calls drain, and then write that this worker has gone.
    await halt(working);
    await keeper.end();
    await halt(steering);
    await connection.close();
  }
  async function stop(graceMs: number): Promise<void> {
    const deadline = setTimeout(() => shutdown.abort(), graceMs);
    stopped ??= stopInOrder();
    await stopped.finally(() => clearTimeout(deadline));
  }

  const all = [...steering, ...working];
  const ended = Promise.all(all.map((poller) => poller.ended)).finally(() => stop(0));
  const started = Promise.all(all.map((poller) => poller.started));
  for (const outcome of [started, ended]) outcome.catch(() => {}); // Reported to whoever awaits it.
  await keeper.start().catch((error: unknown) => stop(0).then(() => Promise.reject(error)));
  return {
    started,
    ended,
    stop,
    lookForJobs: () => keeper.lookNow(),
    ping: () =>
      connection.withDeadline(Date.now() + PING_DEADLINE_MS, () => connection.workflowService.getSystemInfo({})),
  };
}

/** tercet's activities take their context before their first `await`, and need no tracking after that. */
function untrackedActivities(connection: NativeConnection): WorkerOptions['interceptors'] {
  const inbound: ActivityInboundCallsInterceptor = {
    execute(input, next) {
      const result = next(input);
      connection.callContextStorage.disable();
      disableIfClaimed(asyncLocalStorage);
      return result;
    },
  };
  return { activity: [() => ({ inbound })] };
}

async function halt(pollers: Poller[]): Promise<void> {
  await Promise.allSettled(
    pollers.map(async ({ started, ended }) => {
      const worker = await started;
      if (worker.getState() === 'RUNNING') worker.shutdown();
      await ended;
    }),
  );
}
