import { readDefinition, readRow } from '../db/jobs.ts';
import { sealJob } from '../db/open-jobs.ts';
import { type JobReport, readReport } from '../db/report.ts';
import { listPositions, readResults } from '../db/results.ts';
import { readStepOutcomes, type StepOutcome } from '../db/step-outcomes.ts';
import type { Attribution } from '../shared/access.ts';
import { failedStatusesIn, type JobDefinition } from '../shared/jobs/job.ts';
import type { Result } from '../shared/jobs/results.ts';
import type { Json } from '../shared/json/json.ts';
import { numbersIn, type Page, type PageOptions, readPage } from '../shared/page.ts';
import { recordAction } from './actions.ts';
import type { ContinueOptions } from './jobs/continue.ts';
import { sendAndWait, sendArrivals } from './jobs/messages.ts';
import { noticeStrayOptions } from './jobs/options.ts';
import { checkBudget, type ResumeOptions, resumeJob, takeDelayedDecisions } from './jobs/resume.ts';
import { hasComeToRest, type JobStatus, readStatus, type WaitOptions, waitForJob } from './jobs/status.ts';
import { readRecord } from './jobs/view.ts';
import type { Prepared } from './jobs/work.ts';
import { Reviews } from './reviews/job-reviews.ts';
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
    if (resuming) await this.beforeResuming(resuming);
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

  /** A page of them, in the order in which the job took its documents and their parts. */
  async resultsPage(options: PageOptions & { failed?: boolean } = {}): Promise<Page<Result<Data>>> {
    const [database, job, record] = await Promise.all([
      this.servers.database(),
      this.definition(),
      readRecord(this.servers, this.id),
    ]);
    const [{ failed }, [after = -1]] = [options, numbersIn(options)];
    const statuses = failed ? failedStatusesIn(record.state) : null;
    const page = await readPage(options, (most) => listPositions(database, job.key, statuses, after, most), Number);
    const items: Result[] = [];
    for await (const line of readResults(database, job, record, { failed, positions: page.items })) items.push(line);
    return { ...page, items: items as Result<Data>[] };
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
    const launched = await continueJob(this.servers, this.id, { ...options, worksHere: false }, this.prepared);
    return new Job(this.servers, launched.id, launched);
  }

  /** Drops the calls in flight, keeps what is finished, and returns once the job has ended. */
  async cancel(who: Attribution = {}): Promise<JobStatus> {
    await this.record('cancel', who);
    await takeDelayedDecisions(this.servers, await readRow(await this.servers.database(), this.id), true);
    await sendAndWait(this.servers, this.id, ['cancel'], ({ workflow }) => workflow?.isOpen === false);
    return this.status();
  }

  /** Lets the calls in flight finish, and returns once the job is paused. */
  async pause(who: Attribution = {}): Promise<JobStatus> {
    await this.record('pause', who);
    // It is running again only if someone has resumed or is cancelling it meanwhile.
    await sendAndWait(this.servers, this.id, ['pause'], (view) => view.row.state === 'running' || hasComeToRest(view));
    return this.status();
  }

  /** Lets a paused job go on, and returns once it is running. Follow it with `wait` or `work`. */
  async resume(options: ResumeOptions = {}): Promise<void> {
    await this.beforeResuming(options);
    return resumeJob(this.servers, this.id, options);
  }

  /** Lets an open job take no more documents, so that it ends once it has done those that it has. */
  async seal(who: Attribution = {}): Promise<JobStatus> {
    await this.record('seal', who);
    await sealJob(await this.servers.database(), this.id);
    await sendArrivals(this.servers, this.id).catch(() => {});
    return this.status();
  }

  private async beforeResuming(options: ResumeOptions): Promise<void> {
    await checkBudget(this.servers, this.id, options);
    await this.record('resume', options, { budget: options.budget, pause: options.pause });
  }

  private record(action: string, who: Attribution, details?: object): Promise<void> {
    return recordAction(this.servers, who, { action: `job.${action}`, job: this.id, details });
  }
}
