import { isOpen, listBatches } from '../../db/batches.ts';
import { changeState, type JobRecord, readDefinition, readRecord } from '../../db/jobs.ts';
import { isOutage } from '../../db/outage.ts';
import { sleep } from '../../shared/async/sleep.ts';
import { isFinal } from '../../shared/jobs/job.ts';
import type { Servers } from '../servers.ts';
import { startWorkflow, untilClosed, viewWorkflow, type WorkflowView } from './workflow.ts';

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

/** Until the job has ended or waits for someone. It sits out an outage of either server. */
export async function waitForJob(
  servers: Servers,
  id: string,
  { onProgress, signal }: WaitOptions,
): Promise<JobStatus> {
  const [database, client] = await Promise.all([servers.database(), servers.client()]);
  const over = new AbortController();
  const ended = AbortSignal.any([over.signal, servers.lost, signal ?? servers.lost]);
  let wake = (): void => {};
  void untilClosed(client, id, over.signal).then(() => wake());
  try {
    for (let [polls, shown] = [0, '']; ; polls++) {
      const seen = await look(servers, id).catch((error: unknown) =>
        willPass(error) ? undefined : Promise.reject(error),
      );
      if (seen) {
        const { status, workflow } = seen;
        if (shown !== JSON.stringify(status)) onProgress?.(status);
        shown = JSON.stringify(status);
        // The workflow's last step comes after the table's, and needs a worker that may be this process's.
        if (isFinal(status.state) ? !workflow?.isOpen : status.state !== 'running') return status;
        if (!workflow) await startWorkflow(client, await readDefinition(database, id), status);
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

async function look(servers: Servers, id: string): Promise<{ status: JobStatus; workflow?: WorkflowView }> {
  const [database, client] = await Promise.all([servers.database(), servers.client()]);
  // In this order, a closed workflow with an unfinished row can only have been ended from outside.
  const workflow = await viewWorkflow(client, id);
  let record = await readRecord(database, id);
  if (workflow && !workflow.isOpen && !isFinal(record.state)) {
    const message = `Its workflow was ended from outside (${workflow.status.toLowerCase()}).`;
    record = await changeState(database, id, 'cancelled', { step: null, kind: 'terminated', message });
  }
  const { step = null, phase = null, position = null, state: shown } = workflow?.memo ?? {};
  const batches = (await listBatches(database, id)).flatMap((batch) => {
    const { model, stage, calls } = batch;
    return batch.id === null ? [] : [{ id: batch.id, model, stage, calls, ended: !isOpen(batch) }];
  });
  // The tables are a step ahead of the workflow, which may be letting calls finish, and needs its worker until then.
  const isCatchingUp =
    record.state === 'paused'
      ? shown === 'running' || shown === 'waiting'
      : record.state === 'waiting' && shown === 'running';
  const { id: _first, pipeline, state, ...rest } = record;
  return {
    status: { id, pipeline, state: isCatchingUp ? 'running' : state, step, phase, position, ...rest, batches },
    workflow,
  };
}

function willPass(error: unknown): boolean {
  return isOutage(error) || (error instanceof Error && error.name === 'ServiceError');
}
