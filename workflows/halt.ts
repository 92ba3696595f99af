import { ApplicationFailure, rootCause } from '@temporalio/workflow';
import { type Failure, HALT, type Halt } from '../shared/jobs/job.ts';

export const PAUSED_ON_REQUEST: Halt = {
  state: 'paused',
  reason: { step: null, kind: 'requested', message: 'The job was asked to pause.' },
};

/** The halt that an activity threw, from under the failures that Temporal wraps it in. */
export function haltFor(error: unknown): Halt {
  for (let cause = error; cause instanceof Error; cause = cause.cause) {
    if (cause instanceof ApplicationFailure && (cause.type === HALT.pause || cause.type === HALT.fail)) {
      return { state: cause.type === HALT.pause ? 'paused' : 'failed', reason: cause.details?.[0] as Failure };
    }
  }
  const message = `A part of the job ended early: ${rootCause(error)}`;
  return { state: 'failed', reason: { step: null, kind: 'internal', message } };
}
