import { readDefinition } from '../db/jobs.ts';
import { type JobReport, readReport } from '../db/report.ts';
import { readResults } from '../db/results.ts';
import { readStepOutcomes, type StepOutcome } from '../db/step-outcomes.ts';
import type { JobDefinition } from '../shared/jobs/job.ts';
import type { Result } from '../shared/jobs/results.ts';
import type { Json } from '../shared/json/json.ts';
import type { ContinueOptions } from './jobs/continue.ts';
import { sendAndWait } from './jobs/messages.ts';
import { noticeStrayOptions } from './jobs/options.ts';
import { checkBudget, type ResumeOptions, resumeJob } from './jobs/resume.ts';
import { hasComeToRest, type JobStatus, readStatus, type WaitOptions, waitForJob } from './jobs/status.ts';
import { readRecord } from './jobs/view.ts';
import type { Prepared } from './jobs/work.ts';
import { Reviews } from './review.ts';
import type { Servers } from './servers.ts';

export type { JobReport, StepOutcome };

/** A handle on a job. It holds no state of the job's, so any number of processes may have one. */
export class Job<Data = Json> {
  /** @internal Jobs come from `tercet.start` and `tercet.job`. */
  constructor(
    private readonly servers: Servers,
    readonly id: string,
    private prepared: Prepared = {},
  ) {}

  status(): Promise<JobStatus> {
    return readStatus(this.servers, this.id);
  }

  /** Until the job has ended, is paused or waits for review. Some worker has to do the work. */
  wait(options: WaitOptions = {}): Promise<JobStatus> {
    return waitForJob(this.servers, this.id, options);
  }

  /** Like `wait`, but works on the job in this process meanwhile. */
  work(options: WaitOptions = {}): Promise<JobStatus> {
    return this.workAfter(undefined, options);
  }

  /** @internal `resume` and `work` with one worker. */
  async workAfter(resuming: ResumeOptions | undefined, options: WaitOptions): Promise<JobStatus> {
    if (resuming) await checkBudget(this.servers, this.id, resuming);
    const { workOn } = await import('./jobs/work.ts');
    const { prepared } = this;
    this.prepared = { loaded: prepared.loaded }; // Its worker ends with the work.
    return workOn(this.servers, this.id, prepared, options, resuming);
  }

  /** @internal */
  async definition(): Promise<JobDefinition> {
    return readDefinition(await this.servers.database(), this.id);
  }

  /** One per document, in input order, streamed. */
  async *results({ failed = false }: { failed?: boolean } = {}): AsyncIterable<Result<Data>> {
    const [job, record] = await Promise.all([this.definition(), readRecord(this.servers, this.id)]);
    yield* readResults(await this.servers.database(), job, record, { failed }) as AsyncIterable<Result<Data>>;
  }

  /** The documents that a review step holds. After deciding, follow the job with `wait` or `work`. */
  get reviews(): Reviews {
    return new Reviews(this.servers, this.id, this.prepared.loaded);
  }

  /** How many documents each step completed, skipped and failed, and how long it took. */
  async steps(): Promise<StepOutcome[]> {
    return readStepOutcomes(await this.servers.database(), await this.definition());
  }

  /** Calls, tokens, cost, errors and agreement, by step and model. */
  async report(): Promise<JobReport> {
    const [job, record] = await Promise.all([this.definition(), readRecord(this.servers, this.id)]);
    return readReport(await this.servers.database(), job, record);
  }

  /** Starts a new job that takes over what this one has finished. Follow it with `wait` or `work`. */
  async continue(options: ContinueOptions = {}): Promise<Job<Data>> {
    noticeStrayOptions(this.servers, options);
    const { continueJob } = await import('./jobs/continue.ts');
    const launched = await continueJob(this.servers, this.id, { ...options, worksHere: false }, this.prepared.loaded);
    return new Job(this.servers, launched.id, launched);
  }

  /** Drops the calls in flight, keeps what is finished, and returns once the job has ended. */
  async cancel(): Promise<JobStatus> {
    await sendAndWait(this.servers, this.id, ['cancel'], ({ workflow }) => workflow?.isOpen === false);
    return this.status();
  }

  /** Lets the calls in flight finish, and returns once the job is paused. */
  async pause(): Promise<JobStatus> {
    // It is running again only if someone has resumed or is cancelling it meanwhile.
    await sendAndWait(this.servers, this.id, ['pause'], (view) => view.row.state === 'running' || hasComeToRest(view));
    return this.status();
  }

  /** Lets a paused job go on, and returns once it is running. Follow it with `wait` or `work`. */
  async resume(options: ResumeOptions = {}): Promise<void> {
    await checkBudget(this.servers, this.id, options);
    return resumeJob(this.servers, this.id, options);
  }
}
