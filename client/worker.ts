import { checkKeys } from '../activities/jobs/check.ts';
import { Resources } from '../activities/resources.ts';
import { TercetError } from '../shared/errors.ts';
import type { LoadedPipeline } from '../shared/pipeline/pipeline.ts';
import type { PipelineSource } from '../shared/pipeline/source.ts';
import { loadPipeline } from '../workers/pipeline/load.ts';
import type { RunningWorker } from '../workers/worker.ts';
import { type ConnectOptions, Servers } from './servers.ts';

export interface TercetWorker extends AsyncDisposable {
  /** The names of the pipelines whose jobs it works on. */
  pipelines: string[];
  /** Settles when the worker has stopped, and rejects if it broke or lost its servers. */
  stopped: Promise<void>;
  /** Takes no more work, and gives the calls in flight `graceMs` (25 s) to finish and be recorded. */
  close(options?: { graceMs?: number }): Promise<void>;
}

/** Within the 30 s after which container platforms kill a process. */
const GRACE_MS = 25_000;

/** Works on every job of the given pipelines, or pipeline files, until it is closed. */
export async function startWorker(
  pipelines: PipelineSource | string | readonly (PipelineSource | string)[],
  options: ConnectOptions = {},
): Promise<TercetWorker> {
  const all = await Promise.all([pipelines].flat().map((source) => loadPipeline(source, options.env)));
  const names = namesOf(all);
  all.forEach(checkKeys);

  const servers = await Servers.at(options);
  const workers: RunningWorker[] = [];
  let resources: Resources | undefined;
  async function close({ graceMs = GRACE_MS } = {}): Promise<void> {
    await Promise.allSettled(workers.map((worker) => worker.stop(graceMs)));
    await resources?.close();
    await servers.close();
  }

  try {
    const [{ runWorker }, database, temporal] = await Promise.all([
      import('../workers/worker.ts'),
      servers.database(),
      servers.temporal(),
    ]);
    resources = new Resources(database, servers.options.onNotice);
    for (const loaded of all) workers.push(await runWorker(temporal, { resources, loaded, worksOn: () => true }));
  } catch (error) {
    await close();
    throw error;
  }

  const lost = new Promise<never>((_, reject) =>
    servers.lost.addEventListener('abort', () => reject(servers.lost.reason)),
  );
  const stopped = Promise.race([Promise.all(workers.map(({ ended }) => ended)), lost]).then(() => {});
  stopped.catch(() => close({ graceMs: 0 }));
  return { pipelines: names, stopped, close, [Symbol.asyncDispose]: close };
}

function namesOf(all: LoadedPipeline[]): string[] {
  const names = all.map(({ pipeline }) => pipeline.name);
  const repeated = names.find((name, index) => names.indexOf(name) < index);
  if (repeated) throw new TercetError('usage', `Two pipelines are named "${repeated}". Give each its own name.`);
  if (names.length === 0) throw new TercetError('usage', 'A worker needs at least one pipeline.');
  return names;
}
