import { ActivityCancellationType, proxyActivities } from '@temporalio/workflow';
import type { Counts, Failure, FinalState, Place } from '../../shared/jobs/job.ts';

export interface Range {
  first: number;
  end: number;
  pass?: number;
}

export interface PlannedStage {
  name: string;
  place: Place;
  sendsBackTo?: string;
}

export type Flow = (PlannedStage | { branches: Flow[] })[];

export interface JobPlan {
  flow: Flow;
  shardSize: number;
  window: number;
  longestHistory: number;
  releases?: 'at once' | 'after their shard';
}

interface StageTask {
  job: string;
  range: Range;
  stage: string;
}

interface Activities {
  openJob(job: string): Promise<{ plan: JobPlan; counts: Counts }>;
  advanceStage(task: StageTask): Promise<{ open: number; sentBack: number; counts: Counts }>;
  submitBatches(task: StageTask): Promise<void>;
  awaitBatches(task: StageTask, wanted: 'processing' | 'ended'): Promise<void>;
  collectBatches(task: StageTask): Promise<void>;
  gatherReleased(
    job: string,
    before: number,
    isWalked: boolean,
  ): Promise<{ pass?: number; place?: Place; counts: Counts }>;
  endJob(job: string, state: FinalState, reason?: Failure): Promise<Counts>;
  markJob(job: string, state: 'running' | 'paused', reason?: Failure): Promise<Counts>;
  requestCancel(job: string): Promise<void>;
}

export const activities = proxyActivities<Activities>({
  startToCloseTimeout: '365 days',
  heartbeatTimeout: '5s',
  retry: { initialInterval: '250ms', maximumInterval: '5s' },
  cancellationType: ActivityCancellationType.WAIT_CANCELLATION_COMPLETED,
});
