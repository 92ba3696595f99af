import type { z } from 'zod';
import type { Chunking } from '../chunks/plan.ts';
import type { Resolver } from '../consensus/types.ts';
import type { Json } from '../json/json.ts';
import type { ModelSettings } from '../models/settings.ts';
import type { Schema } from '../schema/model.ts';
import type { Environment } from './variables.ts';

/** A pipeline with its files read and its defaults filled in. It is plain data, because a job stores it. */
export interface Pipeline {
  name: string;
  models: Record<string, ModelSettings>;
  steps: Step[];
  /** The step whose value is a result's `data`. */
  output: string;
  /** Whether earlier jobs' replies are used, or up to which age in milliseconds. */
  cache: boolean | number;
  /** How often a provider is asked about a batch, in milliseconds. */
  pollInterval: number;
  /** A digest of what a worker must have loaded to run this pipeline. Null when the data is all there is. */
  codeDigest: string | null;
}

export type Step = ExtractStep | StoreStep;

export type CustomResolver = Exclude<Resolver, string>;

export interface ExtractStep {
  name: string;
  type: 'extract';
  /** Of the step's value, so a list under `many: true`. */
  schema: Schema;
  models: string[];
  revisions: number;
  maxAttempts: number;
  adaptive: boolean;
  consensus: { threshold: number; resolver: Extract<Resolver, string> | 'custom'; weighted: boolean };
  guidance: Guidance;
  /** A record to show the model, or `auto` to have one written. */
  example?: { value: Json } | 'auto';
  count?: Counting;
  hierarchical: boolean;
  /** Without it, a document is never split. */
  chunk?: Chunking;
  /** Its schema is the user's TypeORM entities, so a store step writes their tables. */
  hasEntities: boolean;
}

export interface Counting {
  models: string[];
  revisions: number;
  context: string[];
}

/** What the user tells the model, besides the schema. */
export interface Guidance {
  instructions?: string;
  guidelines: string[];
  checklist: string[];
  context: string[];
}

export interface StoreStep {
  name: string;
  type: 'store';
  from: string;
  table: string;
  databaseUrlEnv?: string;
}

/** The parts of a pipeline that cannot be stored. They stay in the process that loaded them. */
export interface PipelineCode {
  /** Custom providers, by model name. */
  providers: Map<string, unknown>;
  steps: Map<string, StepCode>;
}

export const NO_CODE: PipelineCode = { providers: new Map(), steps: new Map() };

export interface StepCode {
  zod?: z.ZodType;
  resolver?: CustomResolver;
  /** The model of the user's entities, which only the store and the library look into. */
  entities?: object;
}

export interface LoadedPipeline {
  pipeline: Pipeline;
  code: PipelineCode;
  env: Environment;
  budget?: number;
  /** Absolute. A pipeline that a program passed has none. */
  file?: string;
}

export function extractStepOf(pipeline: Pipeline, name: string): ExtractStep {
  const step = pipeline.steps.find((candidate) => candidate.name === name);
  if (step?.type !== 'extract') throw new Error(`The pipeline has no extract step named ${name}.`);
  return step;
}

export function modelOf(pipeline: Pipeline, name: string): ModelSettings {
  const settings = pipeline.models[name];
  if (!settings) throw new Error(`The pipeline has no model named ${name}.`);
  return settings;
}

/** The names of the models that some revision of some step is given to. */
export function modelsInUse({ steps }: Pipeline): string[] {
  const asking = steps.flatMap((step) => (step.type === 'extract' ? [step.count ?? [], step].flat() : []));
  return [...new Set(asking.flatMap(({ models, revisions }) => models.slice(0, revisions)))];
}

/** A model's settings without those that change only how fast it is called, or what that is taken to cost. */
export function essenceOf(settings: ModelSettings): Partial<ModelSettings> {
  const { concurrency, requestsPerMinute, tokensPerMinute, timeout, price, apiKeyEnv, ...essence } = settings;
  return essence;
}
