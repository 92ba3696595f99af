import type { Chunking } from '../chunks/chunking.ts';
import type { Dispute, Resolver } from '../consensus/types.ts';
import type { StoredRows } from '../jobs/stored-rows.ts';
import type { Json, JsonObject } from '../json/json.ts';
import type { ExampleSettings } from '../learning/examples/example.ts';
import type { Profile } from '../learning/profile.ts';
import type { MatchedField } from '../matching/types.ts';
import type { Schema } from '../schema/model.ts';
import type { Binding } from '../vocabulary/vocabulary.ts';

export type Step =
  AskingStep | SplitStep | MatchStep | StoreStep | FunctionStep | ValidateStep | ReviewStep | BranchingStep;

interface Common {
  name: string;
  when?: string;
  onError: 'fail' | 'continue' | 'skip-remaining';
}

/** Of a step whose value can be stored. */
interface WithSchema {
  /** Of the step's value, so a list under `many: true`. */
  schema: Schema;
  /** The schema is the user's TypeORM entities, so a store step writes their tables. */
  hasEntities: boolean;
}

export interface AskingStep extends Common, WithSchema {
  type: 'extract' | 'llm';
  /** An `llm` step's template for the user message. */
  prompt?: string;
  /** The reply is the value, and the schema just a string. */
  isFreeText: boolean;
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
  bindings: Binding[];
  /** Without it, a document is never split. */
  chunk?: Chunking;
  /** Only one that fits. `models` and `revisions` are then those that it finds worth asking. */
  profile?: Profile;
  /** Where it has left revisions out: the numbers of the others, so that their cached replies still serve. */
  numbers?: number[];
  examples?: ExampleSettings;
  /** The model that looks at disputes again. */
  secondLook?: string;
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

/** Its schema is that of the value that a part has. */
export interface SplitStep extends Common, WithSchema {
  type: 'split';
  /** Its own name, since a reviewer is shown its own boundaries. */
  from: string;
  /** With these, it has no models. */
  rules?: SplitRules;
  instructions?: string;
  /** By name, each with its description, which may be empty. */
  kinds?: Record<string, string>;
  models: string[];
  revisions: number;
  maxAttempts: number;
  /** The most pages in one question. */
  window: number;
  onDoubt: 'continue' | 'review' | 'fail';
}

export interface SplitRules {
  every?: number;
  pattern?: string;
  separator?: 'blank';
}

export interface MatchStep extends Common {
  type: 'match';
  /** The step whose value names the rows. */
  from: string;
  /** Each after those that it depends on. */
  fields: MatchedField[];
  /** The least confidence with which a row is linked unseen. */
  threshold: number;
  databaseUrlEnv?: string;
  /** Without these, it asks none. */
  models: string[];
  revisions: number;
  maxAttempts: number;
  instructions?: string;
}

export interface StoreStep extends Common {
  type: 'store';
  from: string;
  table: string;
  databaseUrlEnv?: string;
  /** Dotted paths to the fields by which two documents are the same record. */
  key?: string[];
  /** Default: `fail`. */
  onDuplicate?: 'fail' | 'skip' | 'update' | 'review';
  /** The `match` steps whose links it stores. */
  matchedBy?: string[];
}

export interface CallLimits {
  /** In milliseconds, for one attempt. */
  timeout: number;
  concurrency: number;
  maxAttempts: number;
}

export interface FunctionStep extends Common, CallLimits, WithSchema {
  type: 'transform' | 'io';
  /** The step whose confidence and evidence pass on to the values that are left as they were. */
  after?: string;
  /** An `io` step that has run for a version and its values is not run again. */
  once?: boolean;
}

export interface ValidateStep extends Common, CallLimits {
  type: 'validate';
  /** Without it, the step has a function. */
  assert?: string;
  message?: string;
  retry?: { step: string; times: number };
  onFail?: 'fail' | 'review';
  /** With `onFail: review`: the step whose value the reviewer sees, and the dotted path of the field that the check is about. */
  from?: string;
  path?: string;
}

export interface ReviewStep extends Common {
  type: 'review';
  /** The step whose value is judged, and corrected in its place. */
  from: string;
  /** Holds only documents with less confidence. Without it and without `when`, those with a dispute are held. */
  below?: number;
  /** The share of the documents that pass unseen which is to be right, in `fields` or in all. */
  accuracy?: number;
  /** Dotted paths. */
  fields?: string[];
  /** The share of the others that is held too. */
  sample?: number;
}

export interface BranchingStep extends Common {
  type: 'condition' | 'parallel';
  /** A condition takes its first branch when this holds, and else its second. */
  if?: string;
  /** The names of the steps in each. */
  branches: string[][];
}

export type CustomResolver = Exclude<Resolver, string>;

/** What templates, expressions and functions know of a document. */
export interface Scope {
  id: string;
  /** Its text. */
  document: string;
  /** Its other keys or columns. */
  input: JsonObject;
  /** The steps before this one. A step that was skipped or failed has no value. */
  steps: Record<
    string,
    {
      status: 'completed' | 'skipped' | 'failed';
      value: Json;
      confidence: number | null;
      /** With a profile. */
      probabilityCorrect?: number;
      disputes: Dispute[];
      /** Of a `store` step. */
      rows?: StoredRows;
    }
  >;
}

export interface StepContext extends Scope {
  /** The job's id. */
  job: string;
  /** Aborts when the time is up or the job is cancelled. */
  signal: AbortSignal;
  /** The same whenever this step is given the same document and values: in a retry, after a crash, in a later job. */
  idempotencyKey: string;
  /** Notes an event for the job's report, which counts them by name and adds up their amounts. */
  record(event: string, amount?: number): void;
}

export type StepFunction = (context: StepContext) => unknown;

export function isAsking(step: Step): step is AskingStep {
  return step.type === 'extract' || step.type === 'llm';
}

/** Whether `output` and a store's `from` mean this type of step by default. */
export function yieldsValue({ type }: Pick<Step, 'type'>): boolean {
  return !['store', 'validate', 'io', 'review', 'split', 'match'].includes(type);
}
