import { type CachedReply, readCache, recordCalls } from '../../db/calls.ts';
import type { Database } from '../../db/database.ts';
import { readRow } from '../../db/jobs.ts';
import { OutageDetector } from '../../providers/outage-detector.ts';
import { remember } from '../../shared/async/remember.ts';
import type { CallRecord, Fault } from '../../shared/extraction/call-record.ts';
import type { ModelStage } from '../../shared/extraction/question.ts';
import type { JobDefinition } from '../../shared/jobs/job.ts';
import { withoutRequestId } from '../../shared/models/call.ts';
import type { LoadedPipeline } from '../../shared/pipeline/pipeline.ts';
import { exampleStageOf, type Stage, stagesOf } from '../../shared/pipeline/stages.ts';
import type { MatchStep, StoreStep } from '../../shared/pipeline/steps.ts';
import type { OpenDocument } from '../../shared/steps/document.ts';
import type { CallLimiter } from '../calls/call-limiter.ts';
import { type Model, openModel } from '../calls/model.ts';
import type { Matcher } from '../matching/matcher.ts';
import { openMatcher } from '../matching/open-matcher.ts';
import { ExamplePool } from '../stages/example-pool.ts';
import { openStore } from '../user-tables/open-store.ts';
import type { Store } from '../user-tables/store.ts';
import { groupCommit } from './group-commit.ts';
import { groupedLoader } from './grouped-loader.ts';
import type { Resources } from './resources.ts';

const COPIES_OF_A_SCAN = 10;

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
  private readonly told = new Set<string>();
  private readonly models = new Map<string, Promise<JobModel>>();
  private readonly opened = new Set<JobModel>();
  readonly modelStages = new Map<string, Promise<ModelStage>>();
  private readonly matchers = new Map<string, Promise<Matcher>>();
  private readonly examplePools = new Map<string, Promise<ExamplePool>>();
  private readonly stores = new Map<string, Promise<Store>>();

  constructor(
    readonly job: JobDefinition & { hasBudget: boolean },
    readonly loaded: LoadedPipeline,
    readonly resources: Resources,
    shutdown: AbortSignal,
  ) {
    this.database = resources.database;
    this.stages = stagesOf(job.pipeline);
    const { before } = job.options;
    const readerOf = (options: Parameters<typeof readCache>[2]): ((key: string) => Promise<CachedReply | undefined>) =>
      groupedLoader((keys: string[]) => readCache(this.database, keys, options));
    const readKey = readerOf(job.options);
    const readKept = readerOf({ cache: job.pipeline.cache, reuses: before?.reuses });
    // A step's example comes before all of its stages.
    const steps = this.stages.flatMap(({ name, step }) => (before?.stages.includes(name) ? step.name : []));
    const kept = new Set([...(before?.stages ?? []), ...steps.map(exampleStageOf)]);
    this.lookUp = (stage, key) => (kept.has(stage) ? readKept : readKey)(key);
    this.record = groupCommit((calls) => recordCalls(this.database, job, calls), shutdown);
  }

  /** Room in the worker's memory for scans that go to models. Each is also held in its requests, and in their bodies. */
  reserveForScans(bytes: number, signal: AbortSignal): Promise<() => void> {
    return this.resources.memory.reserve(COPIES_OF_A_SCAN * bytes, signal);
  }

  tellOnce(message: string): void {
    const gist = withoutRequestId(message);
    if (!this.told.has(gist)) this.resources.onNotice(message);
    this.told.add(gist);
  }

  stage(name: string): Stage {
    const stage = this.stages.find((candidate) => candidate.name === name);
    if (!stage) throw new Error(`The pipeline has no stage named ${name}.`);
    return stage;
  }

  /** A model of this job that keeps refusing calls, as by a rate limit. */
  refusal(): Fault | undefined {
    return [...this.opened]
      .map(({ limiter, outages }) => (outages.isAboutToFail ? undefined : limiter.lastingRefusal))
      .find(Boolean);
  }

  model(name: string): Promise<JobModel> {
    return remember(this.models, name, async () => {
      const { onNotice } = this.resources;
      const model = await openModel(this.loaded, name, onNotice);
      const { calls } = await readRow(this.database, this.job.id);
      const opened = {
        ...model,
        limiter: this.resources.limiterOf(model),
        outages: new OutageDetector(calls > 0, onNotice),
      };
      this.opened.add(opened);
      return opened;
    });
  }

  matcher(step: MatchStep): Promise<Matcher> {
    return remember(this.matchers, step.name, () => openMatcher(this.resources, this.loaded, step));
  }

  /** The documents as a stage's models get them. */
  async withExamples(name: string, documents: OpenDocument[]): Promise<OpenDocument[]> {
    const stage = this.stages.find((candidate) => candidate.name === name);
    if (stage?.phase !== 'extracting' || !stage.step.examples) return documents;
    const { step } = stage;
    const pool = await remember(
      this.examplePools,
      step.name,
      async () => new ExamplePool(this.database, this.job, step),
    );
    return pool.withExamples(documents);
  }

  store(step: StoreStep): Promise<Store> {
    return remember(this.stores, step.name, () => openStore(this.resources, this.loaded, step, { isUnderWay: true }));
  }
}
