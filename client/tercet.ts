import { TercetError } from '../shared/errors.ts';
import type { JobRecord } from '../shared/jobs/job.ts';
import type { Result } from '../shared/jobs/results.ts';
import type { Json } from '../shared/json/json.ts';
import type { PipelineSource } from '../shared/pipeline/source.ts';
import { Aliases } from './aliases.ts';
import type { DataOf } from './define-pipeline.ts';
import { PipelineDocuments } from './documents/pipeline-documents.ts';
import type { Documents } from './input.ts';
import { Job } from './job.ts';
import type { StartOptions } from './jobs/launch.ts';
import { noticeStrayOptions } from './jobs/options.ts';
import { startJob } from './jobs/start.ts';
import type { WaitOptions } from './jobs/status.ts';
import { listRecords } from './jobs/view.ts';
import { type ConnectOptions, Servers } from './servers.ts';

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

  /** Newest first. */
  async jobs({ limit = 100 }: { limit?: number } = {}): Promise<JobRecord[]> {
    if (limit < 0 || Number.isNaN(Number(limit)))
      throw new TercetError('usage', 'The limit must be a number of jobs, from 0.');
    return listRecords(this.servers, limit);
  }

  close(): Promise<void> {
    return this.servers.close();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }
}
