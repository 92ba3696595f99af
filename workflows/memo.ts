// The job workflow's memo, which Temporal's `describe` shows without a worker.
import { upsertMemo, workflowInfo } from '@temporalio/workflow';
import type { Counts, JobMemo } from '../shared/jobs/job.ts';

export function shown(): Partial<JobMemo> {
  return workflowInfo().memo ?? {};
}

/** Each change costs an event, so only real ones are written. */
export function show(change: Partial<JobMemo>): void {
  const memo: Record<string, unknown> = shown();
  const changed = Object.entries(change).filter(([key, value]) => JSON.stringify(memo[key]) !== JSON.stringify(value));
  if (changed.length > 0) upsertMemo(Object.fromEntries(changed));
}

export function showObstacle(kind: string | null): void {
  if (shown().state === 'running') show({ reason: kind ? { kind } : undefined });
}

/** Shards read the counts at different times and report in any order, and only `waiting` ever falls. */
export function latest({ done, failed, waiting, total }: Counts): Counts {
  const before = { done: 0, failed: 0, total: 0, ...shown() };
  return {
    done: Math.max(done, before.done),
    failed: Math.max(failed, before.failed),
    waiting,
    total: Math.max(total, before.total),
  };
}
