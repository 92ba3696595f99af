import { isOpen } from '../db/batches.ts';
import type { BatchProgress } from '../providers/batches/batch-api.ts';
import { identify, stateOf } from './batches/poll.ts';
import { type BatchTask, batchesOf } from './batches/task.ts';
import { TryLater } from './runtime/try-later.ts';

const ORDER: BatchProgress['state'][] = ['queued', 'processing', 'ended'];

/** Returns once all of a stage's batches have come as far as `wanted`, and otherwise has Temporal ask again later. */
export async function awaitBatches(task: BatchTask, wanted: 'processing' | 'ended'): Promise<void> {
  const behind: string[] = [];
  for (const batch of (await batchesOf(task)).filter(isOpen)) {
    const state = await stateOf(task, await identify(task, batch));
    if (ORDER.indexOf(state) < ORDER.indexOf(wanted)) behind.push(`${batch.id ?? 'A batch'} is ${state}.`);
  }
  if (behind.length > 0) throw new TryLater(behind.join(' '), task.context.job.pipeline.pollInterval);
}
