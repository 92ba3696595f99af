import { listOldJobs, type OldJob, pruneJob } from '../db/prune.ts';
import type { Servers } from './servers.ts';

export type { OldJob };

/** Deletes the jobs that ended longer ago than this, and gives them all, with the reason of each that had to stay. */
export async function pruneJobs(servers: Servers, milliseconds: number, dryRun: boolean): Promise<OldJob[]> {
  const database = await servers.database();
  const jobs = await listOldJobs(database, milliseconds);
  if (!dryRun) for (const job of jobs) job.keptFor = await pruneJob(database, job);
  return jobs;
}
