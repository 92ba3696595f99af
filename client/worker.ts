import { checkKeys } from '../activities/open-job/check.ts';
import { Resources } from '../activities/runtime/resources.ts';
import { loadPipeline } from '../loader/load.ts';
import { TercetError } from '../shared/errors.ts';
import type { JobEvent } from '../shared/jobs/event.ts';
import type { FreshPipeline } from '../shared/pipeline/pipeline.ts';
import type { PipelineSource } from '../shared/pipeline/source.ts';
import { startChores } from '../workers/chores.ts';
import { type Checks, serveHealth, storageChecks } from '../workers/health.ts';
import { JobFit } from '../workers/job-fit.ts';
import { metersOf, showFigures } from '../workers/metrics.ts';
import { keysIn } from '../workers/webhooks/signature.ts';
import type { RunningWorker } from '../workers/worker.ts';
import { LOOPBACK } from './own-servers/ports.ts';
import { type ConnectOptions, Servers } from './servers.ts';

export interface TercetWorker extends AsyncDisposable {
  /** The names of the pipelines whose jobs it works on. */
  pipelines: string[];
  /** @internal What `/readyz` asks. */
  checks: Checks;
  /** Settles when the worker has stopped, and rejects if it broke or lost its servers. */
  stopped: Promise<void>;
  /** Takes no more work, and gives the calls in flight `graceMs` (25 s) to finish and be recorded. */
  close(options?: { graceMs?: number }): Promise<void>;
}

export interface WorkerOptions extends ConnectOptions {
  /** How many shards of each pipeline it works on at once. Default: 200. */
  slots?: number;
  /** Serves `/livez` and `/readyz` on this port. */
  healthPort?: number;
  /** Serves Prometheus metrics at `/metrics` on this port. Only the first worker of a process can. */
  metricsPort?: number;
  /** The IP address that both listen on. Default: 127.0.0.1. */
  host?: string;
  /** Called when this worker writes a change of a job's state or reason. */
  onJob?: (event: JobEvent) => void;
}

/** Within the 30 s after which container platforms kill a process. */
const GRACE_MS = 25_000;
const CHORES_GRACE_MS = 2000;

/** Works on every job of the given pipelines, or pipeline files, until it is closed. */
export async function startWorker(
  pipelines: PipelineSource | string | readonly (PipelineSource | string)[],
  options: WorkerOptions = {},
): Promise<TercetWorker> {
  return workOnAll(await loadPipelines([pipelines].flat(), options), options);
}

/** @internal */
export async function loadPipelines(
  sources: (PipelineSource | string)[],
  { env, onNotice }: ConnectOptions,
): Promise<FreshPipeline[]> {
  const all = await Promise.all(sources.map((source) => loadPipeline(source, env, onNotice)));
  const names = all.map(({ pipeline }) => pipeline.name);
  const repeated = names.find((name, index) => names.indexOf(name) < index);
  if (repeated) throw new TercetError('usage', `Two pipelines are named "${repeated}". Give each its own name.`);
  if (names.length === 0) throw new TercetError('usage', 'A worker needs at least one pipeline.');
  return all;
}

/** @internal */
export async function workOnAll(all: FreshPipeline[], options: WorkerOptions): Promise<TercetWorker> {
  const { healthPort, metricsPort, host = LOOPBACK, slots, onJob = () => {} } = options;
  const names = all.map(({ pipeline }) => pipeline.name);
  all.forEach(checkKeys);
  for (const { service, env } of all) for (const { secretEnv } of service.notify ?? []) keysIn(env, secretEnv);

  const servers = await Servers.at(options);
  const { onNotice } = servers.options;
  const workers: RunningWorker[] = [];
  const chores: ReturnType<typeof startChores>[] = [];
  let resources: Resources | undefined;
  let stopFigures: (() => Promise<void>) | undefined;
  let stopHealth: (() => void) | undefined;
  let isWorking = false;
  let closed: Promise<void> | undefined;

  function close({ graceMs = GRACE_MS } = {}): Promise<void> {
    const drained = Promise.allSettled(workers.map((worker) => worker.stop(graceMs)));
    closed ??= drained.then(async () => {
      await Promise.all([stopFigures?.(), ...chores.map((chore) => chore.stop(Math.min(graceMs, CHORES_GRACE_MS)))]);
      stopHealth?.();
      await resources?.close();
      await servers.close();
    });
    return closed;
  }

  const checks: Checks = {
    working: async () => isWorking && !closed,
    temporal: async () => workers[0]?.ping() ?? false,
  };

  try {
    const [{ runWorker }, { installRuntime, runtimeMeter }, database, temporal] = await Promise.all([
      import('../workers/worker.ts'),
      import('../workers/runtime.ts'),
      servers.database(),
      servers.temporal(),
    ]);
    Object.assign(checks, storageChecks(database));
    installRuntime(onNotice, metricsPort === undefined ? undefined : { host, port: metricsPort });
    resources = new Resources(database, onNotice, metersOf(runtimeMeter()));
    if (metricsPort !== undefined) stopFigures = showFigures(runtimeMeter(), database, names);
    if (healthPort !== undefined) stopHealth = await serveHealth({ host, port: healthPort }, checks);
    for (const loaded of all) {
      const fit = new JobFit(database, loaded);
      const worker = await runWorker(temporal, {
        pipeline: loaded.pipeline.name,
        resources,
        pipelineFor: () => loaded,
        queues: fit.queues,
        queueFor: (job) => fit.queueFor(job),
        refusals: () => fit.refusals(),
        slots,
        onJob,
      });
      workers.push(worker);
      await worker.started;
      const { pipeline, env, service } = loaded;
      chores.push(startChores(resources, { pipeline: pipeline.name, env, retention: service.retention }));
    }
    isWorking = true;
  } catch (error) {
    await close();
    throw error;
  }

  const stopped = Promise.race([Promise.all(workers.map(({ ended }) => ended)), servers.untilLost()]).then(() => {});
  stopped.catch(() => close({ graceMs: 0 }));
  return { pipelines: names, checks, stopped, close, [Symbol.asyncDispose]: close };
}
