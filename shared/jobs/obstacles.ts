import type { Failure, JobRecord, Stopping } from './job.ts';

/** What a worker has said of itself within the last few seconds. */
export interface LiveWorker {
  /** Those on which it takes work on documents. */
  queues: string[];
  /** What holds up its work, by job. */
  obstacles: Record<string, Failure>;
}

export function isServed(queue: string | null, workers: LiveWorker[]): boolean {
  return workers.some(({ queues }) => queue !== null && queues.includes(queue));
}

/** Why a running job does not advance. It follows from what its pipeline's workers say now, and so clears by itself. */
export function obstacleOf(
  job: { id: string; queue: string | null; stopping: Stopping | null },
  workers: LiveWorker[],
): Failure | null {
  const reported = workers.flatMap(({ obstacles }) => (Object.hasOwn(obstacles, job.id) && obstacles[job.id]) || []);
  const hasWorker = job.stopping ? workers.length > 0 : isServed(job.queue, workers);
  if (hasWorker) return reported.find(({ kind }) => kind !== 'code') ?? null;
  return reported.find(({ kind }) => kind === 'code') ?? NO_WORKER;
}

const NO_WORKER: Failure = {
  step: null,
  kind: 'no-worker',
  message: 'No worker has this job. Resume it, or start a worker for its pipeline on the same database.',
};

export const NO_WORKFLOW: Failure = {
  step: null,
  kind: 'no-workflow',
  message: 'Temporal has no workflow for this job: it was never started, or was lost. Resume the job, or cancel it.',
};

export function serverAway(server: string, cause: string, step: string | null = null): Failure {
  const message = `${server} is not available (${cause}). The job waits for it, and loses nothing.`;
  return { step, kind: 'server-away', message };
}

/** Whether `resume` is what would make it advance. */
export function needsResuming({ state, reason }: Pick<JobRecord, 'state' | 'reason'>): boolean {
  return state === 'paused' || reason?.kind === 'no-worker' || reason?.kind === 'no-workflow';
}

export const FILES_MISSING: Omit<Failure, 'step'> = {
  kind: 'files-missing',
  message: 'Some of its files have not been stored yet. Unless the command that started it still runs, run that again.',
};
