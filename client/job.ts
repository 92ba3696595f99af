import { changeBudget, changeState, readDefinition, readRecord } from '../shared/db/jobs.ts';
import { readResults } from '../shared/db/results.ts';
import { isFinal } from '../shared/jobs/job.ts';
import type { Result } from '../shared/jobs/results.ts';
import type { Json } from '../shared/json/json.ts';
import type { LoadedPipeline } from '../shared/pipeline/pipeline.ts';
import type { Servers } from './servers.ts';
import { type JobStatus, readStatus, type WaitOptions, waitForJob } from './status.ts';
import { startWorkflow, tellWorkflow } from './workflow.ts';

export interface ResumeOptions {
  /** The most that the job may cost in all, in USD. */
  budget?: number;
}

/** A handle on a job. It holds no state of the job's, so any number of processes may have one. */
export class Job<Data = Json> {
  /** @internal Jobs come from `tercet.start` and `tercet.job`. */
  constructor(
    private readonly servers: Servers,
    readonly id: string,
    private readonly loaded?: LoadedPipeline,
  ) {}

  status(): Promise<JobStatus> {
    return readStatus(this.servers, this.id);
  }

  /** Until the job has ended or is paused. Some worker has to do the work. */
  wait(options: WaitOptions = {}): Promise<JobStatus> {
    return waitForJob(this.servers, this.id, options);
  }

  /** Like `wait`, but works on the job in this process meanwhile. */
  async work(options: WaitOptions = {}): Promise<JobStatus> {
    const { workOn } = await import('./work.ts');
    return workOn(this.servers, this.id, this.loaded, options);
  }

  /** One per document, in input order, streamed. */
  async *results({ failed = false }: { failed?: boolean } = {}): AsyncIterable<Result<Data>> {
    const database = await this.servers.database();
    for await (const page of readResults(database, await readDefinition(database, this.id), failed)) {
      for (const { result } of page) yield result as Result<Data>;
    }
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
  async resume({ budget }: ResumeOptions = {}): Promise<void> {
    const [database, client] = await Promise.all([this.servers.database(), this.servers.client()]);
    const job = await readDefinition(database, this.id);
    if (budget !== undefined) {
      const { checkBudgetable } = await import('../activities/jobs/check.ts');
      await checkBudgetable(job, budget);
      await changeBudget(database, this.id, budget);
    }
    const record = await changeState(database, this.id, 'running');
    if (!isFinal(record.state)) await startWorkflow(client, job, record);
  }

  private async halt(request: 'cancel' | 'pause'): Promise<JobStatus> {
    const [database, client] = await Promise.all([this.servers.database(), this.servers.client()]);
    if (isFinal((await readRecord(database, this.id)).state)) return this.status();
    if (!(await tellWorkflow(client, this.id, request))) {
      await changeState(database, this.id, request === 'cancel' ? 'cancelled' : 'paused');
    }
    const { seeThrough } = await import('./work.ts');
    return seeThrough(this.servers, this.id, ({ state }) => isFinal(state) || request === 'pause');
  }
}
