import { sumOf } from '../lists.ts';
import { modelOf, type Pipeline, splitOf } from '../pipeline/pipeline.ts';
import { asksForReview, type Flow, flatten, flowOf, labelOf, type Stage, stagesSentBack } from '../pipeline/stages.ts';
import type { JobDefinition, JobOptions, Place, Range } from './job.ts';

export interface PlannedStage {
  name: string;
  /** What progress reports say while a shard is in it. */
  place: Place & { phase: Stage['phase'] | 'reading' };
  /** For a validation: the stage that it may send documents back to. */
  sendsBackTo?: string;
}

/** All that the workflows know of a pipeline. */
export interface JobPlan {
  /** It begins with a stage. */
  flow: Flow<PlannedStage>;
  shardSize: number;
  /** How many shards run at once. */
  window: number;
  /** More shards may run, while they have no more unfinished documents than a full window: most may have only a slow one left. */
  widens?: boolean;
  /**
   * Only where a step holds documents: when a released one may go on. Within a parallel step, another branch of its shard
   * may still be at work on it.
   */
  releases?: 'at once' | 'after their shard';
  /**
   * Only with a `split` step, whose parts are appended to the job: when shards may take them. A batch is known by its shard's
   * first position, so there the parts wait for all shards before, and a window that starts again cuts the same shards.
   */
  grows?: 'at once' | 'in waves';
  /** Only in a job of several shards: how long a stage runs before its shard reports it. Each report is work for Temporal. */
  reportsAfterMs?: number;
  /** After so long without a heartbeat, a shard's activity is taken for dead. Default: five seconds. */
  heartbeatTimeoutMs?: number;
  /** Only for a job that is or was open: how long a shard that is not full waits for more documents, and from when on. */
  gathers?: { milliseconds: number; after: 'the last shard' | 'its first document' };
}

/** Each shard is work for Temporal. But its documents wait for each other, so it grows only where the models take many at once. */
export const LARGEST_SHARD = { least: 100, most: 200, rounds: 8 };
const LARGEST_RELEASED_GROUP = 1000;
/** A job has about this many shards before they grow, so that a small job's results come in bit by bit. */
const FEWEST_SHARDS = 10;
const NARROWEST_WINDOW = 8;
export const WIDEST_WINDOW = 200;
/** Documents in the window per document that the models can work on, so that slow calls leave no slot unused. */
const OVERLAP = 4;

const REPORTS_AFTER_MS = 2000;
const LAST_DOCUMENTS = { share: 0.25, most: 1000 };

/** Large, so that few batches are made: with three revisions it fills exactly three of OpenAI's. */
const BATCH_SHARDS = { shardSize: 50_000, window: 20 };

/** A document that comes alone starts at once, and a stream of them makes a few shards a second. */
const SHARDS_APART_MS = 150;
export const GATHER = { documents: 10_000, wait: 3_600_000 };

/** No step can have its name. */
export const READING = '#read';

/** @param hasUnread whether the job has files that are yet to be read. */
export function planOf({ pipeline, options, total: present, source }: JobDefinition, hasUnread = false): JobPlan {
  const isOpen = source !== null;
  const total = isOpen ? Infinity : present;
  const place = { step: 'input', phase: 'reading', position: `0/${pipeline.outline.length}` } as const;
  const atOnce = documentsAtOnce(pipeline);
  const isReading = hasUnread || isOpen;
  // Workers share the reading by shards.
  const grown = isReading ? 0 : Math.min(LARGEST_SHARD.most, LARGEST_SHARD.rounds * atOnce);
  const largest = Math.max(LARGEST_SHARD.least, grown);
  const shardSize = Math.min(largest, Math.max(atOnce, Math.ceil(total / FEWEST_SHARDS)));
  const window = Math.min(WIDEST_WINDOW, Math.max(NARROWEST_WINDOW, Math.ceil((OVERLAP * atOnce) / shardSize)));
  return {
    flow: [...(isReading ? [{ name: READING, place }] : []), ...plannedFlowOf(pipeline)],
    releases: mayHold({ pipeline, options }) ? releasesIn(flowOf(pipeline)) : undefined,
    ...(splitOf(pipeline) && { grows: options.batch ? 'in waves' : 'at once' }),
    ...(options.batch ? BATCH_SHARDS : { shardSize, window, widens: true }),
    ...(!options.batch && total > shardSize && { reportsAfterMs: REPORTS_AFTER_MS }),
    ...(isOpen && gatheringOf(options)),
  };
}

function gatheringOf({ batch, gather = GATHER }: JobOptions): Partial<JobPlan> {
  if (!batch) return { gathers: { milliseconds: SHARDS_APART_MS, after: 'the last shard' } };
  const gathers = { milliseconds: gather.wait, after: 'its first document' } as const;
  return { gathers, shardSize: gather.documents, window: WIDEST_WINDOW };
}

export function placeOf(stage: Stage, { outline }: Pipeline): PlannedStage['place'] {
  return { step: labelOf(stage), phase: stage.phase, position: `${stage.number}/${outline.length}` };
}

/**
 * The turn of a document's calls, the lowest first. Earlier documents go first, so that results come bit by bit. But a job's last
 * ones go a stage at a time, or the models would stand idle while one of them meets a slow call in each stage.
 */
export function rankOf(job: JobDefinition, position: number, stageIndex: number): number {
  const { first, end } = lastDocumentsOf(job);
  return position >= first && position < end ? position + stageIndex * (end - first) : position;
}

/** A wait of one of these delays the whole job, since no later ones are left to work on. An open job has none. */
export function lastDocumentsOf({ total, source }: JobDefinition): Range {
  const count = source === null ? Math.min(LAST_DOCUMENTS.most, Math.floor(LAST_DOCUMENTS.share * total)) : 0;
  return { first: total - count, end: total };
}

/** The most released documents that go on together. */
export function releasedGroupSizeOf({ options }: JobDefinition): number {
  return options.batch ? BATCH_SHARDS.shardSize : LARGEST_RELEASED_GROUP;
}

/** Whether its workflow looks out for documents that reviewers have released. */
export function mayHold({ pipeline, options }: Pick<JobDefinition, 'pipeline' | 'options'>): boolean {
  return options.reopenedBy !== undefined || flatten(flowOf(pipeline)).some(asksForReview);
}

function releasesIn(flow: Flow<Stage>): JobPlan['releases'] {
  return flatten(flow.filter((item) => 'branches' in item)).some(asksForReview) ? 'after their shard' : 'at once';
}

function plannedFlowOf(pipeline: Pipeline): Flow<PlannedStage> {
  const whole = flowOf(pipeline);
  const plan = (flow: Flow<Stage>): Flow<PlannedStage> =>
    flow.map((item) => {
      if (!('name' in item)) return { branches: item.branches.map(plan) };
      const sendsBackTo = item.phase === 'validating' ? stagesSentBack(flatten(whole), item)[0]?.name : undefined;
      return { name: item.name, place: placeOf(item, pipeline), sendsBackTo };
    });
  return plan(whole);
}

function documentsAtOnce(pipeline: Pipeline): number {
  const bySteps = pipeline.steps.map((step) => {
    if (!('models' in step) || step.revisions === 0) return 'concurrency' in step ? step.concurrency : 1;
    const calls = sumOf(step.models, (model) => modelOf(pipeline, model).concurrency);
    return Math.ceil(calls / step.revisions);
  });
  return Math.max(...bySteps);
}
