import type { Activities } from '../activities/index.ts';
import type { JobEvent } from '../shared/jobs/event.ts';
import type { Counts, Failure, JobState } from '../shared/jobs/job.ts';

/** The same activities, telling of each change of a job's state that they write. */
export function tellingOfJobs(activities: Activities, onJob: (event: JobEvent) => void): Activities {
  function tell(job: string, state: JobState, counts: Counts, reason?: Failure): Counts {
    onJob({ job, state, ...counts, ...(reason && { reason: { step: reason.step, kind: reason.kind } }) });
    return counts;
  }
  return {
    ...activities,
    async openJob(job) {
      const opened = await activities.openJob(job);
      tell(job, 'running', opened.counts);
      return opened;
    },
    async gatherReleased(job, before, isWalked) {
      const gathered = await activities.gatherReleased(job, before, isWalked);
      if (isWalked && gathered.pass === undefined && gathered.counts.waiting > 0) tell(job, 'waiting', gathered.counts);
      return gathered;
    },
    markJob: async (job, state, reason) => tell(job, state, await activities.markJob(job, state, reason), reason),
    endJob: async (job, state, reason) => tell(job, state, await activities.endJob(job, state, reason), reason),
  };
}
