import { firstHoldingStep } from '../db/holds.ts';
import { countsIn, readDefinition } from '../db/jobs.ts';
import { writeTransition } from '../db/transition.ts';
import type { Place } from '../shared/jobs/job.ts';
import { placeOf } from '../shared/jobs/plan.ts';
import type { Transition, Transitioned } from '../shared/jobs/transition.ts';
import { stagesOf } from '../shared/pipeline/stages.ts';
import { runActivity } from './runtime/run-activity.ts';
import type { WorkerContext } from './runtime/worker-context.ts';

export function transitionJob(worker: WorkerContext, transition: Transition): Promise<Transitioned> {
  const { job, obstacle } = transition;
  const { database } = worker.resources;

  async function placeOfHold(): Promise<Place | undefined> {
    const { key, pipeline } = await readDefinition(database, job);
    const step = await firstHoldingStep(database, key);
    const stage = stagesOf(pipeline).find(({ name }) => name === step);
    return stage && placeOf(stage, pipeline);
  }

  // A job cannot be paused for failing to write that it is paused.
  return runActivity(worker, { job, mostTimeouts: Infinity }, async () => {
    const { row, isBatch, hasChanged } = await writeTransition(database, transition);
    const [{ state, revision }, counts] = [row, countsIn(row)];
    const reason = row.reason ?? (obstacle ? { step: null, kind: obstacle } : undefined);
    if (hasChanged)
      worker.onJob({ job, state, ...counts, ...(reason && { reason: { step: reason.step, kind: reason.kind } }) });
    return { state, counts, revision, isBatch, place: state === 'waiting' ? await placeOfHold() : undefined };
  });
}
