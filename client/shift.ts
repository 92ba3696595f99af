import { Resources } from '../activities/resources.ts';
import type { LoadedPipeline } from '../shared/pipeline/pipeline.ts';
import { runWorker } from '../workers/worker.ts';
import type { Servers } from './servers.ts';

/** A worker in this process, for one job. */
export interface Shift {
  /** Aborts if the worker breaks. */
  broken: AbortSignal;
  end(): Promise<void>;
}

/** @param job need not be known yet. Without one, the worker spends nothing, and only helps jobs to pause or end. */
export async function startShift(
  servers: Servers,
  loaded: LoadedPipeline,
  job?: string | Promise<string | undefined>,
): Promise<Shift> {
  const [database, temporal] = await Promise.all([servers.database(), servers.temporal()]);
  const resources = new Resources(database, servers.options.onNotice);
  const worker = await runWorker(temporal, { resources, loaded, worksOn: async (id) => id === (await job) });
  const broken = new AbortController();
  worker.ended.catch((error: unknown) => broken.abort(error));
  return { broken: broken.signal, end: () => worker.stop(0).finally(() => resources.close()) };
}
