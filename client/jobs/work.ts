import { readDefinition } from '../../db/jobs.ts';
import type { FreshPipeline, LoadedPipeline } from '../../shared/pipeline/pipeline.ts';
import type { Servers } from '../servers.ts';
import { takeInFiles } from './intake.ts';
import { assignmentOf, closeIfTerminated, send } from './messages.ts';
import { PrivateWorker } from './private-worker.ts';
import { hasStandingWorkers, type ResumeOptions, resumeJob } from './resume.ts';
import { type JobStatus, type WaitOptions, waitForJob } from './status.ts';
import { withCode } from './stored-pipeline.ts';
import { type JobView, viewJob } from './view.ts';

/** What this process has already for a job that it has started. */
export interface Prepared {
  loaded?: LoadedPipeline;
  /** The version of the pipeline that this process serves. */
  served?: FreshPipeline;
  /** It has been given the job. */
  worker?: PrivateWorker;
  /** It has just listed the job's files. */
  hasFiles?: boolean;
}

/**
 * Works on one job, and on no other, until it has ended or waits.
 * @param resuming lets it go on first, if it is paused.
 */
export async function workOn(
  servers: Servers,
  id: string,
  prepared: Prepared,
  options: WaitOptions,
  resuming?: ResumeOptions,
): Promise<JobStatus> {
  const job = await readDefinition(await servers.database(), id);
  const loaded = prepared.loaded ?? (await withCode(servers, job));
  const worker = prepared.worker ?? (await PrivateWorker.open(servers));
  const ending = new AbortController();
  let intake: Promise<void> | undefined;
  try {
    const queue = await worker.serve(loaded.pipeline.name);
    worker.accept(id, loaded);
    await worker.doChoresOf(job, loaded.env);
    async function take(view: JobView): Promise<void> {
      await send(servers, id, await assignmentOf(servers, view.row, hasStandingWorkers(view) ? undefined : queue));
    }
    if (resuming) await resumeJob(servers, id, resuming, queue);
    else if (!prepared.worker) await take(await viewJob(servers, id));

    intake = takeInFiles(await servers.database(), id, prepared.hasFiles ?? false, ending.signal);
    intake.catch((error: unknown) => ending.abort(error));
    const signal = AbortSignal.any([worker.broken, ending.signal, options.signal ?? worker.broken]);
    // It is being moved to this worker, and advice to resume it would mislead.
    const onProgress = (now: JobStatus): void =>
      options.onProgress?.(now.reason?.kind === 'no-worker' ? { ...now, reason: null } : now);
    const status = await waitForJob(servers, id, { onProgress, signal }, async (view) => {
      if (view.record.reason?.kind === 'no-workflow') await take(view);
    });
    if (status.reason?.kind === 'terminated') await closeIfTerminated(servers, id);
    return status;
  } finally {
    ending.abort();
    await Promise.all([worker.stop(), intake?.catch(() => {})]);
  }
}
