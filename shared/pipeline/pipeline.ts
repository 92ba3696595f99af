import type { z } from 'zod';
import type { ServiceSettings } from '../jobs/service-settings.ts';
import type { ModelSettings } from '../models/settings.ts';
import type { Decision, Vocabulary } from '../vocabulary/vocabulary.ts';
import type { InputSettings } from './input.ts';
import { type CustomResolver, isAsking, type SplitStep, type Step, type StepFunction } from './steps.ts';
import type { Environment } from './variables.ts';

/** A pipeline with its files read and its defaults filled in. It is plain data, because a job stores it. */
export interface Pipeline {
  name: string;
  models: Record<string, ModelSettings>;
  /** All of them, each after those in its branches. */
  steps: Step[];
  /** The names of those that stand in no branch. */
  outline: string[];
  vocabularies: Record<string, Vocabulary>;
  /** About new terms, as they stood when the job began. */
  decisions?: Decision[];
  /** An evaluation's job leaves the vocabularies as they are. */
  isTrial?: boolean;
  /** The step whose value is a result's `data`. */
  output: string;
  /** Whether earlier jobs' replies are used, or up to which age in milliseconds. */
  cache: boolean | number;
  /** How often a provider is asked about a batch, in milliseconds. */
  pollInterval: number;
  /** A digest of what a worker must have loaded to run this pipeline. Null when the data is all there is. */
  codeDigest: string | null;
  /** The `LAYOUT_VERSION` with which a job began. A job from before the first has none. */
  layoutVersion?: number;
}

/** The parts of a pipeline that cannot be stored. They stay in the process that loaded them. */
export interface PipelineCode {
  /** Custom providers, by model name. */
  providers: Map<string, unknown>;
  steps: Map<string, StepCode>;
}

export const NO_CODE: PipelineCode = { providers: new Map(), steps: new Map() };

/** A module's absolute path, and the name of one of its exports. */
export interface ExportPlace {
  path: string;
  name: string;
}

export interface StepCode {
  zod?: z.ZodType;
  resolver?: CustomResolver;
  fn?: StepFunction;
  /** Where another process finds `fn`, if the pipeline names it by its path. */
  place?: ExportPlace;
  /** The model of the user's entities, which only the store and the library look into. */
  entities?: object;
}

export interface LoadedPipeline {
  pipeline: Pipeline;
  code: PipelineCode;
  env: Environment;
  /** Absolute. A pipeline that a program passed has none. */
  file?: string;
  /** Which its paths are relative to. */
  folder: string;
}

/** With what only the client that starts a job needs. */
export interface FreshPipeline extends LoadedPipeline {
  input: InputSettings;
  /** The absolute paths of its file and of all that it names, which are no documents. */
  ownFiles: string[];
  budget?: number;
  service: ServiceSettings;
}

export function stepOf({ steps }: Pick<Pipeline, 'steps'>, name: string): Step {
  const step = steps.find((candidate) => candidate.name === name);
  if (!step) throw new Error(`The pipeline has no step named ${name}.`);
  return step;
}

/** A pipeline has at most one. */
export function splitOf({ steps }: Pick<Pipeline, 'steps'>): SplitStep | undefined {
  return steps.find((step) => step.type === 'split');
}

export function modelOf(pipeline: Pipeline, name: string): ModelSettings {
  const settings = pipeline.models[name];
  if (!settings) throw new Error(`The pipeline has no model named ${name}.`);
  return settings;
}

/** Revisions take the models in rotation, so with few revisions the last models get none. */
export function modelsAsked({
  models,
  revisions,
  secondLook,
}: {
  models: string[];
  revisions: number;
  secondLook?: string;
}): string[] {
  const asked = models.slice(0, revisions);
  return secondLook === undefined || asked.includes(secondLook) ? asked : [...asked, secondLook];
}

/** The names of the models that some revision of some step is given to. */
export function modelsInUse({ steps }: Pipeline): string[] {
  const asking = steps.flatMap((step) => ('models' in step ? [(isAsking(step) && step.count) || [], step].flat() : []));
  return [...new Set(asking.flatMap(modelsAsked))];
}

/** A model's settings without those that change only how fast it is called, or what that is taken to cost. */
export function replySettingsOf(settings: ModelSettings): Partial<ModelSettings> {
  const { concurrency, requestsPerMinute, tokensPerMinute, timeout, price, apiKeyEnv, ...essence } = settings;
  return essence;
}
