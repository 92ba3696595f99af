import { defineSignal } from '@temporalio/workflow';
import type { Counts, Place } from '../../shared/jobs/job.ts';

export const cancelSignal = defineSignal('cancel');
export const pauseSignal = defineSignal('pause');
export const resumeSignal = defineSignal('resume');
/** Some held document has been decided on. The tables say which. */
export const reviewedSignal = defineSignal('reviewed');
/** From a shard to its job. */
export const shardMovedSignal = defineSignal<[first: number, place: Place, counts: Counts]>('shardMoved');
