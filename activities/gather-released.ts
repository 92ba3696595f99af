import { groupReleased, withHolds } from '../db/holds.ts';
import { countsIn, readDefinition, readRow } from '../db/jobs.ts';
import type { Counts } from '../shared/jobs/job.ts';
import { releasedGroupSizeOf } from '../shared/jobs/plan.ts';
import { runActivity } from './runtime/run-activity.ts';
import type { WorkerContext } from './runtime/worker-context.ts';

export function gatherReleased(
  worker: WorkerContext,
  id: string,
  before: number,
): Promise<{ group?: number; counts: Counts }> {
  const { database } = worker.resources;
  return runActivity(worker, { job: id }, async () => {
    const job = await readDefinition(database, id);
    // In one look: with none released and none held, no decision is left to come, and the job may end.
    return withHolds(database, job.key, async (sql) => ({
      group: await groupReleased(sql, job.key, before, releasedGroupSizeOf(job)),
      counts: countsIn(await readRow(sql, id)),
    }));
  });
}
