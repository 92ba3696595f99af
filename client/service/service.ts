import { readDefinition, UnknownJob } from '../../db/jobs.ts';
import { type Caller, mayUse } from '../../shared/access.ts';
import { storableText } from '../../shared/json/storable.ts';
import { codeFits } from '../../shared/pipeline/code.ts';
import type { FreshPipeline } from '../../shared/pipeline/pipeline.ts';
import { type Checks, type Readiness, runChecks, storageChecks } from '../../workers/health.ts';
import type { PipelineDocuments } from '../documents/pipeline-documents.ts';
import { Job } from '../job.ts';
import { LOOPBACK } from '../own-servers/ports.ts';
import { Servers } from '../servers.ts';
import { Tokens } from '../tokens.ts';
import { loadPipelines, type TercetWorker, type WorkerOptions, workOnAll } from '../worker.ts';
import { type Backend, takeDecisionsFor } from './backend.ts';
import { Intake } from './intake.ts';
import type { OpenOptions } from './options.ts';
import { tend } from './tend.ts';

export { isOutage } from '../../db/outage.ts';
export { cannotServe } from '../../workers/listen-address.ts';

export interface ServiceOptions extends Omit<WorkerOptions, 'healthPort'>, Omit<OpenOptions, 'jobId'> {
  /** False leaves the work, and the models' keys, to other processes. */
  worker: boolean;
}

/** An open job for each pipeline, and usually a worker. All of its state is in the database. */
export class Service implements Backend {
  readonly tokens: Tokens;
  /** By the names of their pipelines. */
  readonly intakes = new Map<string, Intake>();
  private readonly stops: (() => Promise<void>)[] = [];
  private worker?: TercetWorker;
  private isClosing = false;

  private constructor(
    readonly servers: Servers,
    readonly pipelines: FreshPipeline[],
  ) {
    this.tokens = new Tokens(servers);
  }

  /** Checks the pipelines, and changes nothing yet. */
  static async load(files: string[], options: ServiceOptions): Promise<Service> {
    const pipelines = await loadPipelines(files, options);
    return new Service(await Servers.at(options), pipelines);
  }

  /** The worker comes first, so that a process that lacks a key does not make its version the current one. */
  async start(options: ServiceOptions): Promise<void> {
    const { servers, pipelines } = this;
    if (options.worker) this.worker = await workOnAll(pipelines, options);
    else if (options.metricsPort !== undefined) await this.showFigures(options.host ?? LOOPBACK, options.metricsPort);
    for (const loaded of pipelines) {
      const intake = await Intake.open<never>(servers, loaded, options);
      this.intakes.set(loaded.pipeline.name, intake);
      this.stops.push(tend(servers, intake));
    }
    this.stops.push(takeDecisionsFor(this, [...this.intakes.keys()]));
  }

  get isStarted(): boolean {
    return this.intakes.size === this.pipelines.length;
  }

  /** Rejects if the worker breaks, or tercet's own servers are stopped. */
  get broken(): Promise<never> {
    return new Promise((_, reject) => {
      this.servers.untilLost().catch(reject);
      this.worker?.stopped.catch(reject);
    });
  }

  async pipelinesOf(caller: Caller): Promise<string[]> {
    return [...this.intakes.keys()].filter((name) => mayUse(caller, name));
  }

  documentsOf(pipeline: string): PipelineDocuments {
    return (this.intakes.get(pipeline) as Intake).documents;
  }

  async intakeOf(pipeline: string): Promise<Intake> {
    return this.intakes.get(pipeline) as Intake;
  }

  async job(caller: Caller, id: string): Promise<Job> {
    const { pipeline } = await readDefinition(await this.servers.database(), storableText(id));
    const served = mayUse(caller, pipeline.name) ? this.intakes.get(pipeline.name)?.loaded : undefined;
    if (!served) throw new UnknownJob(id);
    return new Job(this.servers, id, {
      served,
      ...(codeFits(served, pipeline) && { loaded: { ...served, pipeline } }),
    });
  }

  /** Documents are taken also while Temporal is away, so only a worker needs that to be ready. */
  async readiness(): Promise<Readiness> {
    const working: Checks['working'] = async () => this.isStarted && !this.isClosing;
    const others = this.isStarted && (this.worker?.checks ?? storageChecks(await this.servers.database()));
    return runChecks({ ...others, working });
  }

  /** @param stopRequests is awaited while the worker drains. */
  async close(stopRequests: () => Promise<void>, graceMs?: number): Promise<void> {
    this.isClosing = true;
    await Promise.allSettled([stopRequests(), this.worker?.close({ graceMs }), ...this.stops.map((stop) => stop())]);
    await this.servers.close();
  }

  private async showFigures(host: string, port: number): Promise<void> {
    const [{ installRuntime, runtimeMeter }, { showFigures }] = await Promise.all([
      import('../../workers/runtime.ts'),
      import('../../workers/metrics.ts'),
    ]);
    installRuntime(this.servers.options.onNotice, { host, port });
    const names = this.pipelines.map(({ pipeline }) => pipeline.name);
    this.stops.push(showFigures(runtimeMeter(), await this.servers.database(), names));
  }
}
