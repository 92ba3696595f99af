import { type CachedReply, readCache, recordCalls } from '../../db/calls.ts';
import type { Database } from '../../db/database.ts';
import { readRecord } from '../../db/jobs.ts';
import { OutageDetector } from '../../providers/outage-detector.ts';
import { remember } from '../../shared/async/remember.ts';
import type { CallRecord } from '../../shared/extraction/call-record.ts';
import type { ModelStage } from '../../shared/extraction/question.ts';
import type { JobDefinition } from '../../shared/jobs/job.ts';
import type { LoadedPipeline } from '../../shared/pipeline/pipeline.ts';
import { exampleStageOf, type Stage, stagesOf } from '../../shared/pipeline/stages.ts';
import type { StoreStep } from '../../shared/pipeline/steps.ts';
import type { CallLimiter } from '../calls/call-limiter.ts';
import { type Model, openModel } from '../calls/model.ts';
import { openStore } from '../user-tables/open-store.ts';
import type { Store } from '../user-tables/store.ts';
import { gathering } from './gather.ts';
import { groupCommit } from './group-commit.ts';
import type { Resources } from './resources.ts';

export interface JobModel extends Model {
  limiter: CallLimiter;
  outages: OutageDetector;
}

/** A job as one worker sees it: its definition, joined with this worker's code and keys. Parts are made on first use. */
export class JobContext {
  readonly database: Database;
  readonly stages: Stage[];
  readonly lookUp: (stage: string, key: string) => Promise<CachedReply | undefined>;
  readonly record: (call: CallRecord) => Promise<void>;
  /** As of the latest activity, since `resume` can give a job its first budget. */
  hasBudget = false;
  private readonly told = new Set<string>();
  private readonly models = new Map<string, Promise<JobModel>>();
  readonly modelStages = new Map<string, Promise<ModelStage>>();
  private readonly stores = new Map<string, Promise<Store>>();

  constructor(
    readonly job: JobDefinition,
    readonly loaded: LoadedPipeline,
    readonly resources: Resources,
    shutdown: AbortSignal,
  ) {
    this.database = resources.database;
    this.stages = stagesOf(job.pipeline);
    const { before } = job.options;
    const readKeys = gathering((keys: string[]) => readCache(this.database, keys, job.options));
    const readKept = gathering((keys: string[]) =>
      readCache(this.database, keys, { cache: job.pipeline.cache, reuses: before?.reuses }),
    );
    // A step's example comes before all of its stages.
    const steps = this.stages.flatMap(({ name, step }) => (before?.stages.includes(name) ? step.name : []));
    const kept = new Set([...(before?.stages ?? []), ...steps.map(exampleStageOf)]);
    this.lookUp = async (stage, key) => (await (kept.has(stage) ? readKept : readKeys)(key)).get(key);
    this.record = groupCommit((calls) => recordCalls(this.database, job.key, calls), shutdown);
  }

  tellOnce(message: string): void {
    if (!this.told.has(message)) this.resources.onNotice(message);
    this.told.add(message);
  }

  stage(name: string): Stage {
    const stage = this.stages.find((candidate) => candidate.name === name);
    if (!stage) throw new Error(`The pipeline has no stage named ${name}.`);
    return stage;
  }

  model(name: string): Promise<JobModel> {
    return remember(this.models, name, async () => {
      const { onNotice } = this.resources;
      const model = await openModel(this.loaded, name, onNotice);
      const { calls } = await readRecord(this.database, this.job.id);
      return { ...model, limiter: this.resources.limiterOf(model), outages: new OutageDetector(calls > 0, onNotice) };
    });
  }

  store(step: StoreStep): Promise<Store> {
    return remember(this.stores, step.name, () => openStore(this.resources, this.loaded, step));
  }
}
