import type { Job } from '../../client/job.ts';
import type { ResumeOptions } from '../../client/jobs/resume.ts';
import type { JobStatus } from '../../client/jobs/status.ts';
import type { Result } from '../../shared/jobs/results.ts';
import { quoted } from '../../shared/shell.ts';
import { EXIT, interruption } from '../terminal/interrupt.ts';
import { print, tell } from '../terminal/output.ts';
import { ProgressView } from '../terminal/progress.ts';
import { exitStatusOf, stepsOf, summaryOf } from '../terminal/summary.ts';
import { type OutputFlags, writeResults } from './write-results.ts';

export interface FollowFlags extends OutputFlags {
  detach?: boolean;
}

const FAILURES_SHOWN = 5;

/** What `run` and its kin do with their job: work on it to its end, then print its results and a summary. */
export async function follow(job: Job, flags: FollowFlags, resuming?: ResumeOptions): Promise<number> {
  if (flags.detach) {
    await print(job.id);
    return EXIT.done;
  }
  const status = await workOnScreen(job, resuming);
  if (!status) return EXIT.interrupted;

  const failures: string[] = [];
  async function* results(): AsyncIterable<Result> {
    for await (const result of job.results()) {
      const { id, error } = result;
      if (error && error.message !== status?.reason?.message && failures.length < FAILURES_SHOWN) {
        failures.push(
          `${id} ${result.status === 'skipped' ? 'was skipped' : 'failed'}${error.step ? ` in step ${error.step}` : ''}: ${error.message.replaceAll('\n', '; ')}`,
        );
      }
      yield result;
    }
  }
  const [steps] = await Promise.all([job.steps(), writeResults(job, results(), flags)]);
  for (const failure of failures) tell(failure);
  if ((failures.length > 0 || !status.reason) && status.failed > failures.length) {
    tell(`All failures: tercet results ${quoted(job.id)} --failed`);
  }
  tell(stepsOf(steps));
  tell(summaryOf(status));
  return exitStatusOf(status);
}

/** Works on a job and shows its progress. Undefined after Ctrl-C. */
export async function workOnScreen(job: Job<unknown>, resuming?: ResumeOptions): Promise<JobStatus | undefined> {
  tell(`Job ${job.id}`);
  const signal = interruption();
  const view = new ProgressView();
  try {
    return await job.workAfter(resuming, { onProgress: view.show, signal }).finally(() => view.close());
  } catch (error) {
    if (!signal.aborted) throw error;
    tell(`Interrupted. Nothing is lost: the same command, or \`tercet resume ${quoted(job.id)}\`, goes on.`);
    return undefined;
  }
}
