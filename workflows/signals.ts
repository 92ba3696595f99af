import { defineSignal } from '@temporalio/workflow';
import type { Counts, Progress } from '../shared/jobs/job.ts';

export type Place = Pick<Progress, 'step' | 'phase'>;

export const cancelSignal = defineSignal('cancel');
export const pauseSignal = defineSignal('pause');
export const resumeSignal = defineSignal('resume');
/** From a shard to its job. */
export const shardMovedSignal = defineSignal<[first: number, place: Place, counts: Counts]>('shardMoved');
