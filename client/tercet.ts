import type { JobFilter } from '../db/jobs.ts';
import { loadPipeline } from '../loader/load.ts';
import { TercetError } from '../shared/errors.ts';
import type { JobRecord } from '../shared/jobs/job.ts';
import type { Result } from '../shared/jobs/results.ts';
import type { Json } from '../shared/json/json.ts';
import type { Page, PageOptions } from '../shared/page.ts';
import type { PipelineSource } from '../shared/pipeline/source.ts';
import type { QueueFilter, Waiting } from '../shared/review/types.ts';
import { type Action, readActions } from './actions.ts';
import { Aliases } from './aliases.ts';
import type { DataOf } from './define-pipeline.ts';
import { Deliveries } from './deliveries.ts';
import { PipelineDocuments } from './documents/pipeline-documents.ts';
import type { Documents } from './input.ts';
import { Job } from './job.ts';
import type { StartOptions } from './jobs/launch.ts';
import { noticeStrayOptions } from './jobs/options.ts';
import { startJob } from './jobs/start.ts';
import type { WaitOptions } from './jobs/status.ts';
import { listRecords } from './jobs/view.ts';
import { readWaiting } from './reviews/queue.ts';
import { type ConnectOptions, Servers } from './servers.ts';
import type { Intake } from './service/intake.ts';
import type { OpenOptions, WatchOptions } from './service/options.ts';
import { Tokens } from './tokens.ts';

type RunOptions = StartOptions & WaitOptions;

/** Connects to the servers that the environment names, and starts tercet's own in place of any that it does not. */
export async function connect(options?: ConnectOptions): Promise<Tercet> {
  const servers = await Servers.at(options);
  try {
    await Promise.all([servers.database(), servers.client()]);
  } catch (error) {
    await servers.close();
    throw error;
  }
  return new Tercet(servers);
}

export class Tercet {
  /** @internal Use `connect`. */
  constructor(private readonly servers: Servers) {}

  /**
   * Runs a job in this process and gives a result per document. A document that failed has its error in its result,
   * and one that a review step holds is `waiting`. A job that failed or paused as a whole throws.
   * @param pipeline a pipeline, or the path of its file.
   */
  async run<const Source extends PipelineSource | string>(
    pipeline: Source,
    documents: Documents,
    options: RunOptions = {},
  ): Promise<Result<DataOf<Source>>[]> {
    noticeStrayOptions(this.servers, options);
    const job = await startJob<DataOf<Source>>(this.servers, pipeline, documents, { ...options, worksHere: true });
    const { state, reason } = await job.work(options);
    if (state === 'failed' || state === 'paused') {
      throw new TercetError('job', `Job ${job.id} ${state === 'failed' ? '' : 'is '}${state}. ${reason?.message}`);
    }
    const results: Result<DataOf<Source>>[] = [];
    for await (const result of job.results()) results.push(result);
    return results;
  }

  /** Starts a job, or finds the same one unfinished, and leaves the work to a worker or to `job.work()`. */
  start<const Source extends PipelineSource | string>(
    pipeline: Source,
    documents: Documents,
    options: StartOptions = {},
  ): Promise<Job<DataOf<Source>>> {
    noticeStrayOptions(this.servers, options);
    return startJob(this.servers, pipeline, documents, { ...options, worksHere: false });
  }

  /** Opens a job that takes documents at any time, or finds it open. A worker, or its `job.work()`, does the work. */
  async open<const Source extends PipelineSource | string>(
    pipeline: Source,
    options: OpenOptions = {},
  ): Promise<Intake<DataOf<Source>>> {
    const { servers } = this;
    noticeStrayOptions(servers, options);
    const [{ Intake }, loaded] = await Promise.all([
      import('./service/intake.ts'),
      loadPipeline(pipeline, servers.options.env, servers.options.onNotice),
    ]);
    return Intake.open(servers, loaded, options);
  }

  /** Works on the files in some folders or globs as they appear or change, and gives each result as it comes, until `signal` aborts. */
  async *watch<const Source extends PipelineSource | string>(
    pipeline: Source,
    paths: string | readonly string[],
    options: WatchOptions = {},
  ): AsyncIterable<Result<DataOf<Source>>> {
    noticeStrayOptions(this.servers, options);
    const { watch } = await import('./service/watch.ts');
    yield* watch(this.servers, pipeline, [paths].flat(), options) as AsyncIterable<Result<DataOf<Source>>>;
  }

  job<Data = Json>(id: string): Job<Data> {
    return new Job(this.servers, id);
  }

  /** @param pipeline its name, or the path of its file. */
  documents(pipeline: string): PipelineDocuments {
    return new PipelineDocuments(this.servers, pipeline);
  }

  /** @param pipeline its name, or the path of its file. */
  aliases(pipeline: string): Aliases {
    return new Aliases(this.servers, pipeline);
  }

  /** @param pipeline its name, or the path of its file. */
  deliveries(pipeline: string): Deliveries {
    return new Deliveries(this.servers, pipeline);
  }

  get tokens(): Tokens {
    return new Tokens(this.servers);
  }

  /** The documents that wait for review in any job. Decide on one through its job's `reviews`. */
  reviews(options: PageOptions & QueueFilter = {}): Promise<Page<Waiting> & { total: number }> {
    return readWaiting(this.servers, options);
  }

  /** Who has controlled jobs, forgotten documents or changed tokens, newest first. */
  audit(options: PageOptions & { pipelines?: string[] } = {}): Promise<Page<Action>> {
    return readActions(this.servers, options);
  }

  /** Newest first. */
  async jobs({ limit = 100, ...filter }: JobFilter & { limit?: number } = {}): Promise<JobRecord[]> {
    if (limit < 0 || Number.isNaN(Number(limit)))
      throw new TercetError('usage', 'The limit must be a number of jobs, from 0.');
    return listRecords(this.servers, limit, filter);
  }

  close(): Promise<void> {
    return this.servers.close();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }
}
