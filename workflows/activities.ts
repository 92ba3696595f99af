import {
  ActivityCancellationType,
  type ActivityOptions,
  proxyActivities,
  type RetryPolicy,
} from '@temporalio/workflow';
import type { ControlActivities, WorkActivities } from '../activities/index.ts';

/** Every activity heartbeats and is safe to repeat, so a dead worker is noticed in seconds and its work goes on elsewhere. */
const COMMON: ActivityOptions = {
  startToCloseTimeout: '365 days',
  heartbeatTimeout: '5s',
  cancellationType: ActivityCancellationType.WAIT_CANCELLATION_COMPLETED,
};

/**
 * No policy has `maximumAttempts`, which would count an outage, a deploy and a batch's polls like a fault. An activity
 * counts what is its own doing, crashes and timeouts, and pauses the job when they repeat.
 */
const RETRIES: Record<keyof WorkActivities, RetryPolicy> = {
  openJob: { initialInterval: '250ms', maximumInterval: '5s' },
  readDocuments: { initialInterval: '500ms', maximumInterval: '10s' },
  cutBundles: { initialInterval: '500ms', maximumInterval: '10s' },
  // Calls are retried within the activity, so a new attempt only takes over from a worker or sits out an outage.
  findBoundaries: { initialInterval: '250ms', maximumInterval: '5s' },
  countEntities: { initialInterval: '250ms', maximumInterval: '5s' },
  extractLevel: { initialInterval: '250ms', maximumInterval: '5s' },
  chooseRows: { initialInterval: '250ms', maximumInterval: '5s' },
  // Users' code may be what ended the last attempt, and its worker needs time to come back.
  runFunction: { initialInterval: '1s', maximumInterval: '10s' },
  validateRecords: { initialInterval: '1s', maximumInterval: '10s' },
  // A user's database that is struggling is given room.
  shortlistRows: { initialInterval: '500ms', maximumInterval: '10s' },
  matchRecords: { initialInterval: '500ms', maximumInterval: '10s' },
  storeRecords: { initialInterval: '500ms', maximumInterval: '10s' },
  holdForReview: { initialInterval: '100ms', maximumInterval: '2s' },
  chooseBranch: { initialInterval: '100ms', maximumInterval: '2s' },
  joinBranches: { initialInterval: '100ms', maximumInterval: '2s' },
  submitBatches: { initialInterval: '500ms', maximumInterval: '10s' },
  // Each attempt is a poll, which names the time of the next one.
  awaitBatches: { initialInterval: '1s', backoffCoefficient: 1 },
  collectBatches: { initialInterval: '500ms', maximumInterval: '10s' },
};

/** @param summary is shown beside the activity's name on Temporal's page. */
export function workActivities(taskQueue: string, summary?: string, heartbeatTimeoutMs?: number): WorkActivities {
  const proxies = Object.entries(RETRIES).map(([name, retry]) => [
    name,
    proxyActivities({
      ...COMMON,
      taskQueue,
      summary,
      retry,
      ...(heartbeatTimeoutMs && { heartbeatTimeout: heartbeatTimeoutMs }),
    })[name],
  ]);
  return Object.fromEntries(proxies);
}

export function controlActivities(taskQueue: string, summary?: string): ControlActivities {
  const retry: RetryPolicy = { initialInterval: '250ms', maximumInterval: '5s' };
  return proxyActivities<ControlActivities>({ ...COMMON, taskQueue, summary, retry });
}
