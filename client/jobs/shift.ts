import { Resources } from '../../activities/runtime/resources.ts';
import type { LoadedPipeline } from '../../shared/pipeline/pipeline.ts';
import { runWorker } from '../../workers/worker.ts';
import type { Servers } from '../servers.ts';

/** A worker in this process, for one job. */
export interface Shift {
  resources: Resources;
  /** Names the job, for which its work waits. Without one it spends nothing, and only helps jobs to pause or end. */
  assign(job: string | undefined): void;
  /** Aborts if the worker breaks. */
  broken: AbortSignal;
  end(): Promise<void>;
}

export async function startShift(servers: Servers, loaded: LoadedPipeline): Promise<Shift> {
  const [database, temporal] = await Promise.all([servers.database(), servers.temporal()]);
  const resources = new Resources(database, servers.options.onNotice);
  let assign: Shift['assign'] = () => {};
  const job = new Promise<string | undefined>((resolve) => {
    assign = resolve;
  });
  const worker = await runWorker(temporal, { resources, loaded, worksOn: async (id) => id === (await job) });
  const broken = new AbortController();
  worker.ended.catch((error: unknown) => broken.abort(error));

  function end(): Promise<void> {
    assign(undefined);
    return worker.stop(0).finally(() => resources.close());
  }
  return { resources, assign, broken: broken.signal, end };
}
