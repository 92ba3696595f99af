import { upsertMemo, workflowInfo } from '@temporalio/workflow';
import type { Counts, JobMemo } from '../../shared/jobs/job.ts';

/** Keeps the memo up to date. Each change costs an event, so only real ones are written. */
export function showProgress(change: Partial<JobMemo>): void {
  const memo = workflowInfo().memo ?? {};
  const changed = Object.entries(change).filter(([key, value]) => memo[key] !== value);
  if (changed.length > 0) upsertMemo(Object.fromEntries(changed));
}

/** Shards read the counts at different times and report in any order, and only `waiting` ever falls. */
export function latest({ done, failed, waiting, total }: Counts): Counts {
  const shown: Partial<Counts> = workflowInfo().memo ?? {};
  return { done: Math.max(done, shown.done ?? 0), failed: Math.max(failed, shown.failed ?? 0), waiting, total };
}
