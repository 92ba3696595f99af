import { WorkflowExecutionAlreadyStartedError } from '@temporalio/common';
import { executeChild, sleep } from '@temporalio/workflow';
import type { Counts } from '../shared/jobs/job.ts';
import { TASK_TIMEOUT } from '../shared/jobs/messages.ts';
import type { runShard, ShardInput } from './shard.ts';

/** Runs a shard's workflow to its end. */
export function executeShard(input: ShardInput): Promise<Counts | undefined> {
  const { job, range } = input;
  const isReleased = range.releasedGroup !== undefined;
  return executeChild<typeof runShard>('tercetShard', {
    workflowId: `${job}/${isReleased ? 'reviewed' : range.first}`,
    workflowTaskTimeout: TASK_TIMEOUT.shard,
    staticSummary: isReleased ? 'reviewed documents' : `documents ${range.first + 1} to ${range.end}`,
    args: [input],
  }).catch(async (error: unknown) => {
    // An earlier run's shard of this id is terminated a moment after that run has closed.
    if (!(error instanceof WorkflowExecutionAlreadyStartedError)) throw error;
    await sleep('500ms');
    return executeShard(input);
  });
}
