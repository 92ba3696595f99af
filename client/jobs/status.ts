import { isOpen, listBatches } from '../../db/batches.ts';
import { isOutage } from '../../db/outage.ts';
import { sleep } from '../../shared/async/sleep.ts';
import { messageOf, TercetError } from '../../shared/errors.ts';
import { databaseFaultOf, waitingFor } from '../../shared/jobs/database-faults.ts';
import { isFinal, type JobRecord } from '../../shared/jobs/job.ts';
import { serverAway } from '../../shared/jobs/obstacles.ts';
import type { Servers } from '../servers.ts';
import { type JobView, viewJob } from './view.ts';
import { untilClosed } from './workflow.ts';

export interface JobStatus extends JobRecord {
  /** The stage that the oldest unfinished documents are in, and what it is doing. Null once Temporal has forgotten. */
  step: string | null;
  phase: string | null;
  /** That step's number among the steps, as in `2/4`. */
  position: string | null;
  /** Those that a provider has accepted, oldest first, under its ids. */
  batches: { id: string; model: string; stage: string; calls: number; ended: boolean }[];
}

export interface WaitOptions {
  /** Called whenever the status has changed. */
  onProgress?: (status: JobStatus) => void;
  /** Ends the wait, and leaves the job as it is. */
  signal?: AbortSignal;
}

const POLL_MS = { first: 100, longest: 500 };

export async function readStatus(servers: Servers, id: string): Promise<JobStatus> {
  return (await look(servers, id)).status;
}

/**
 * Until the job has ended or waits for someone. It sits out an outage of either server.
 * @param onView gets each look at a job that is still under way.
 */
export async function waitForJob(
  servers: Servers,
  id: string,
  { onProgress, signal }: WaitOptions,
  onView?: (view: JobView) => Promise<void>,
): Promise<JobStatus> {
  const [, client] = await Promise.all([servers.database(), servers.client()]);
  const over = new AbortController();
  const ended = AbortSignal.any([over.signal, servers.lost, signal ?? servers.lost]);
  let wake = (): void => {};
  void untilClosed(client, id, over.signal).then(() => wake());
  let shown: JobStatus | undefined;
  function show(status: JobStatus): void {
    if (JSON.stringify(shown) !== JSON.stringify(status)) onProgress?.(status);
    shown = status;
  }

  try {
    for (let polls = 0; ; polls++) {
      const seen = await look(servers, id).catch((error: unknown) => {
        const fault = databaseFaultOf(error);
        if (!isOutage(error)) {
          throw fault ? new TercetError('server', `${fault.message} Then resume job ${id}.`, { cause: error }) : error;
        }
        const reason = fault ? waitingFor(fault) : serverAway('PostgreSQL', messageOf(error));
        if (shown?.state === 'running') show({ ...shown, reason });
      });
      if (seen) {
        show(seen.status);
        if (hasComeToRest(seen.view)) return seen.status;
        await onView?.(seen.view);
      }
      await new Promise<void>((resolve, reject) => {
        wake = resolve;
        sleep(Math.min(POLL_MS.longest, POLL_MS.first + 10 * polls), ended).then(resolve, reject);
      });
    }
  } finally {
    over.abort();
  }
}

/** The workflow's last step comes after the row's, and may need this process's worker. Without any, it will not come. */
export function hasComeToRest({ record: { state }, row, workflow, workers }: JobView): boolean {
  if (state === 'running') return false;
  if (!workflow?.isOpen || workers.length === 0) return true;
  return !isFinal(state) && !row.stopping && workflow.memo.state === state && workflow.memo.phase !== 'pausing';
}

async function look(servers: Servers, id: string): Promise<{ status: JobStatus; view: JobView }> {
  const database = await servers.database();
  const [view, all] = await Promise.all([viewJob(servers, id), listBatches(database, id)]);
  const batches = all.flatMap((batch) => {
    const { model, stage, calls } = batch;
    return batch.id === null ? [] : [{ id: batch.id, model, stage, calls, ended: !isOpen(batch) }];
  });
  const { step = null, phase = null, position = null } = view.workflow?.memo ?? {};
  const { id: _first, pipeline, state, ...rest } = view.record;
  return { status: { id, pipeline, state, step, phase, position, ...rest, batches }, view };
}
