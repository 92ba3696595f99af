import { Resources } from '../activities/resources.ts';
import { sleep } from '../activities/sleep.ts';
import { readDefinition } from '../shared/db/jobs.ts';
import type { LoadedPipeline } from '../shared/pipeline/pipeline.ts';
import { runWorker } from '../workers/worker.ts';
import type { Servers } from './servers.ts';
import { type JobStatus, type WaitOptions, waitForJob } from './status.ts';
import { withCode, withoutCode } from './stored-pipeline.ts';

const POLL_MS = 100;

/** Works on one job, and on no other, until it has ended or waits. */
export async function workOn(
  servers: Servers,
  id: string,
  loaded: LoadedPipeline | undefined,
  options: WaitOptions,
): Promise<JobStatus> {
  const own = loaded ?? (await withCode(servers, await readDefinition(await servers.database(), id)));
  return withWorker(
    servers,
    own,
    (job) => job === id,
    options,
    (waiting) => waitForJob(servers, id, waiting),
  );
}

/** A workflow needs a worker even to end, so this brings one that spends nothing. */
export async function seeThrough(
  servers: Servers,
  id: string,
  isThrough: (status: JobStatus) => boolean,
): Promise<JobStatus> {
  const loaded = await withoutCode(servers, await readDefinition(await servers.database(), id));
  return withWorker(
    servers,
    loaded,
    () => false,
    {},
    async (waiting) => {
      for (;;) {
        const status = await waitForJob(servers, id, waiting);
        if (isThrough(status)) return status;
        await sleep(POLL_MS, waiting.signal);
      }
    },
  );
}

async function withWorker(
  servers: Servers,
  loaded: LoadedPipeline,
  worksOn: (job: string) => boolean,
  options: WaitOptions,
  wait: (options: WaitOptions & { signal: AbortSignal }) => Promise<JobStatus>,
): Promise<JobStatus> {
  const resources = new Resources(await servers.database(), servers.options.onNotice);
  const worker = await runWorker(await servers.temporal(), { resources, loaded, worksOn });
  const broken = new AbortController();
  worker.ended.catch((error: unknown) => broken.abort(error));
  try {
    return await wait({ ...options, signal: AbortSignal.any([broken.signal, options.signal ?? broken.signal]) });
  } finally {
    await worker.stop(0).finally(() => resources.close());
  }
}
