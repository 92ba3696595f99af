import { readDefinition } from '../../db/jobs.ts';
import { sleep } from '../../shared/async/sleep.ts';
import type { LoadedPipeline } from '../../shared/pipeline/pipeline.ts';
import type { Servers } from '../servers.ts';
import { type Shift, startShift } from './shift.ts';
import { type JobStatus, type WaitOptions, waitForJob } from './status.ts';
import { withCode, withoutCode } from './stored-pipeline.ts';

const POLL_MS = 100;

/** What this process has at hand for a job that it has started. */
export interface AtHand {
  loaded?: LoadedPipeline;
  shift?: Shift;
}

/** Works on one job, and on no other, until it has ended or waits. */
export async function workOn(
  servers: Servers,
  id: string,
  { loaded, shift }: AtHand,
  options: WaitOptions,
): Promise<JobStatus> {
  const own = loaded ?? (await withCode(servers, await readDefinition(await servers.database(), id)));
  const { assign, broken, end } = shift ?? (await startShift(servers, own));
  assign(id);
  const signal = AbortSignal.any([broken, options.signal ?? broken]);
  return waitForJob(servers, id, { ...options, signal }).finally(end);
}

/** A workflow needs a worker even to end, so this brings one that spends nothing. */
export async function seeThrough(
  servers: Servers,
  id: string,
  isThrough: (status: JobStatus) => boolean,
): Promise<JobStatus> {
  const loaded = await withoutCode(servers, await readDefinition(await servers.database(), id));
  const { assign, broken: signal, end } = await startShift(servers, loaded);
  assign(undefined);
  try {
    for (;;) {
      const status = await waitForJob(servers, id, { signal });
      if (isThrough(status)) return status;
      await sleep(POLL_MS, signal);
    }
  } finally {
    await end();
  }
}
