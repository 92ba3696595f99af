import { changeState, readDefinition, readRecord } from '../db/jobs.ts';
import { type JobReport, readReport } from '../db/report.ts';
import { readResults } from '../db/results.ts';
import { readStepOutcomes, type StepOutcome } from '../db/step-outcomes.ts';
import { isFinal } from '../shared/jobs/job.ts';
import type { Result } from '../shared/jobs/results.ts';
import type { Json } from '../shared/json/json.ts';
import type { ContinueOptions } from './jobs/continue.ts';
import { noticeStrayOptions } from './jobs/options.ts';
import { type JobStatus, readStatus, type WaitOptions, waitForJob } from './jobs/status.ts';
import type { AtHand } from './jobs/work.ts';
import { type ResumeOptions, resumeJob, tellWorkflow } from './jobs/workflow.ts';
import { Reviews } from './review.ts';
import type { Servers } from './servers.ts';

/** A handle on a job. It holds no state of the job's, so any number of processes may have one. */
export class Job<Data = Json> {
  /** @internal Jobs come from `tercet.start` and `tercet.job`. */
  constructor(
    private readonly servers: Servers,
    readonly id: string,
    private atHand: AtHand = {},
  ) {}

  status(): Promise<JobStatus> {
    return readStatus(this.servers, this.id);
  }

  /** Until the job has ended, is paused or waits for review. Some worker has to do the work. */
  wait(options: WaitOptions = {}): Promise<JobStatus> {
    return waitForJob(this.servers, this.id, options);
  }

  /** Like `wait`, but works on the job in this process meanwhile. */
  async work(options: WaitOptions = {}): Promise<JobStatus> {
    const { workOn } = await import('./jobs/work.ts');
    const { atHand } = this;
    this.atHand = { loaded: atHand.loaded }; // A shift ends with the work.
    return workOn(this.servers, this.id, atHand, options);
  }

  /** One per document, in input order, streamed. */
  async *results({ failed = false }: { failed?: boolean } = {}): AsyncIterable<Result<Data>> {
    const database = await this.servers.database();
    yield* readResults(database, await readDefinition(database, this.id), failed) as AsyncIterable<Result<Data>>;
  }

  /** The documents that a review step holds. After deciding, follow the job with `wait` or `work`. */
  get reviews(): Reviews {
    return new Reviews(this.servers, this.id);
  }

  /** How many documents each step completed, skipped and failed, and how long it took. */
  async steps(): Promise<StepOutcome[]> {
    const database = await this.servers.database();
    return readStepOutcomes(database, await readDefinition(database, this.id));
  }

  /** Calls, tokens, cost, errors and agreement, by step and model. */
  async report(): Promise<JobReport> {
    const database = await this.servers.database();
    return readReport(database, await readDefinition(database, this.id));
  }

  /** Starts a new job that takes over what this one has finished. Follow it with `wait` or `work`. */
  async continue(options: ContinueOptions = {}): Promise<Job<Data>> {
    noticeStrayOptions(this.servers, options);
    const { continueJob } = await import('./jobs/continue.ts');
    const launched = await continueJob(this.servers, this.id, { ...options, worksHere: false }, this.atHand.loaded);
    return new Job(this.servers, launched.id, launched);
  }

  /** Drops the calls in flight, keeps what is finished, and returns once the job has ended. */
  cancel(): Promise<JobStatus> {
    return this.halt('cancel');
  }

  /** Lets the calls in flight finish, and returns once the job is paused. */
  pause(): Promise<JobStatus> {
    return this.halt('pause');
  }

  /** Lets a paused job go on. Follow it with `wait` or `work`. */
  async resume(options: ResumeOptions = {}): Promise<void> {
    if (options.budget !== undefined) {
      const { checkBudgetable } = await import('../activities/open-job/check.ts');
      await checkBudgetable(await readDefinition(await this.servers.database(), this.id), options.budget);
    }
    return resumeJob(this.servers, this.id, options);
  }

  private async halt(request: 'cancel' | 'pause'): Promise<JobStatus> {
    const [database, client] = await Promise.all([this.servers.database(), this.servers.client()]);
    if (isFinal((await readRecord(database, this.id)).state)) return this.status();
    if (!(await tellWorkflow(client, this.id, request))) {
      await changeState(database, this.id, request === 'cancel' ? 'cancelled' : 'paused');
    }
    const { seeThrough } = await import('./jobs/work.ts');
    return seeThrough(
      this.servers,
      this.id,
      ({ state }) => isFinal(state) || (request === 'pause' && state === 'paused'),
    );
  }
}
