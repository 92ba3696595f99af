import { randomBytes } from 'node:crypto';
import { Resources } from '../../activities/runtime/resources.ts';
import { countPendingDeliveries } from '../../db/deliveries.ts';
import { readDefinition, readRow } from '../../db/jobs.ts';
import { remember } from '../../shared/async/remember.ts';
import { messageOf } from '../../shared/errors.ts';
import type { Failure, JobDefinition } from '../../shared/jobs/job.ts';
import { controlQueueOf, privateQueueOf } from '../../shared/jobs/queues.ts';
import type { LoadedPipeline } from '../../shared/pipeline/pipeline.ts';
import type { Environment } from '../../shared/pipeline/variables.ts';
import { quoted } from '../../shared/shell.ts';
import { type RunningWorker, runWorker } from '../../workers/worker.ts';
import type { Servers } from '../servers.ts';
import { withCode, withoutCode } from './stored-pipeline.ts';

const DELIVERIES_GRACE_MS = 20_000;

/**
 * A worker in this process that spends money only on the jobs that it is given, because only their work is sent to its
 * queue. Like every worker, it runs the workflows of its pipelines, and so helps any of their jobs to pause or end.
 */
export class PrivateWorker {
  private readonly id = randomBytes(6).toString('hex');
  private readonly breaking = new AbortController();
  /** Aborts if the worker breaks. */
  readonly broken: AbortSignal = this.breaking.signal;
  private readonly workers = new Map<string, Promise<RunningWorker>>();
  private readonly jobs = new Map<string, LoadedPipeline>();
  private readonly chores = new Map<string, { stop(graceMs: number): Promise<void> }>();
  private readonly refusals = new Map<string, Failure>();

  private constructor(
    private readonly servers: Servers,
    readonly resources: Resources,
  ) {}

  static async open(servers: Servers): Promise<PrivateWorker> {
    return new PrivateWorker(servers, new Resources(await servers.database(), servers.options.onNotice));
  }

  /** Starts to serve a pipeline, without any of its jobs, and gives the queue for their work. */
  async serve(pipeline: string): Promise<string> {
    await this.workerFor(pipeline);
    return this.queueOf(pipeline);
  }

  async serveThePipelineOf(job: string): Promise<void> {
    await this.serve((await readRow(this.resources.database, job)).pipeline);
  }

  /** Makes it ready for a job's work, which it takes over whenever no other worker has it. */
  accept(job: string, loaded: LoadedPipeline): void {
    this.jobs.set(job, loaded);
    this.refusals.delete(job);
  }

  /** Sends the webhooks of a job's pipeline until it stops, and keeps its retention period. */
  async doChoresOf(
    { pipeline: { name }, options: { notify, retention } }: JobDefinition,
    env: Environment,
  ): Promise<void> {
    if (!notify && retention === undefined) return;
    const { startChores } = await import('../../workers/chores.ts');
    if (!this.chores.has(name)) this.chores.set(name, startChores(this.resources, { pipeline: name, env, retention }));
  }

  /** Accepts a stored job with the code from its file. If that cannot be loaded, the job says so while no worker has it. */
  async acceptStored(id: string): Promise<void> {
    const job = await readDefinition(this.resources.database, id);
    const worker = await this.workerFor(job.pipeline.name);
    if (this.jobs.has(id)) return;
    await withCode(this.servers, job).then(
      (loaded) => this.accept(id, loaded),
      (error: unknown) => this.refusals.set(id, { step: null, kind: 'code', message: messageOf(error) }),
    );
    const env = this.jobs.get(id)?.env;
    if (env) await this.doChoresOf(job, env);
    await worker.lookForJobs();
  }

  /** Drops the calls in flight. */
  async stop(): Promise<void> {
    await Promise.allSettled([...this.workers.values()].map(async (worker) => (await worker).stop(0)));
    await Promise.allSettled([...this.chores.keys()].map((pipeline) => this.endChores(pipeline)));
    await this.resources.close();
  }

  private async endChores(pipeline: string): Promise<void> {
    await this.chores.get(pipeline)?.stop(DELIVERIES_GRACE_MS);
    const left = await countPendingDeliveries(this.resources.database, pipeline);
    if (left === 0) return;
    const remedy = `Any worker or run of the pipeline goes on with them, as does \`tercet deliveries ${quoted(pipeline)} --retry\``;
    this.servers.options.onNotice(`Webhooks that have yet to get through: ${left}. ${remedy}.`);
  }

  private queueOf(pipeline: string): string {
    return privateQueueOf(controlQueueOf(pipeline, this.resources.database.id), this.id);
  }

  private workerFor(pipeline: string): Promise<RunningWorker> {
    const queue = this.queueOf(pipeline);
    return remember(this.workers, pipeline, async () => {
      const worker = await runWorker(await this.servers.temporal(), {
        pipeline,
        resources: this.resources,
        pipelineFor: (job) => this.jobs.get(job.id) ?? withoutCode(this.servers, job),
        queues: [queue],
        queueFor: ({ id }) => (this.jobs.has(id) ? queue : undefined),
        refusals: () => Object.fromEntries(this.refusals),
        onJob: () => {},
      });
      worker.ended.catch((error: unknown) => this.breaking.abort(error));
      return worker;
    });
  }
}
