import { defineSignal } from '@temporalio/workflow';
import type { Counts, Place } from '../shared/jobs/job.ts';

export const cancelSignal = defineSignal('cancel');
export const pauseSignal = defineSignal('pause');
export const resumeSignal = defineSignal('resume');
/** From a shard to its job. */
export const shardMovedSignal = defineSignal<[first: number, place: Place, counts: Counts]>('shardMoved');
