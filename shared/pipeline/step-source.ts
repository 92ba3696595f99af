import { z } from 'zod';
import { SMALLEST_CHUNK } from '../chunks/chunking.ts';
import { duration } from '../duration.ts';
import type { CustomResolver, StepFunction } from './steps.ts';

export const name = z
  .string()
  .regex(
    /^[\p{L}_][\p{L}\p{M}\p{N}_ .-]{0,99}$/u,
    'Expected up to 100 letters, digits, spaces, "_", "." and "-", starting with a letter',
  );
const count = z.int().positive();
const revisions = count.max(100);
const lines = z.union([z.string().transform((text) => [text]), z.array(z.string())]).default([]);
/** A path, an export or the thing itself, which the loader looks into. */
const loadable = (what: string) => z.custom<unknown>((value) => value !== undefined && value !== null, what);

const consensus = z.strictObject({
  threshold: z.number().min(0).max(1).default(0.5),
  resolver: z.union([z.string(), z.custom<CustomResolver>((value) => typeof value === 'function')]).default('omit'),
  weighted: z.boolean().default(false),
});

const counting = z.strictObject({ model: z.string().optional(), context: lines, revisions: revisions.optional() });

const chunking = z.strictObject({
  tokens: z.int().min(SMALLEST_CHUNK).optional(),
  overlap: z.int().nonnegative().optional(),
});

const common = {
  name,
  when: z.string().optional(),
  onError: z.enum(['fail', 'continue', 'skip-remaining']).default('fail'),
};

// The keys that came after format version 1 have no default, since a default would change the fingerprint of every job.
const paths = z.union([z.string().transform((path) => [path]), z.array(z.string()).min(1)]).optional();

const extractStep = z.strictObject({
  ...common,
  type: z.literal('extract'),
  schema: loadable('Expected the fields to extract, or a path such as ./invoice.schema.json or ./schema.ts#Invoice'),
  many: z.boolean().default(false),
  models: z.union([z.string().transform((model) => [model]), z.array(z.string()).min(1)]).optional(),
  revisions: revisions.default(3),
  maxAttempts: count.max(20).default(3),
  adaptive: z.boolean().default(false),
  consensus: consensus.prefault({}),
  instructions: z.string().optional(),
  guidelines: lines,
  checklist: lines,
  context: lines,
  example: z.unknown().optional(),
  count: z
    .union([z.boolean(), counting], 'Expected true, false, or some of the keys model, context and revisions')
    .default(false),
  chunk: z.union([z.boolean(), chunking], 'Expected true, false, or the keys tokens and overlap').default(true),
  vocabulary: z.record(z.string(), z.string()).default({}),
  hierarchical: z.boolean().default(false),
  omit: paths,
  profile: z.string().min(1).optional(),
  examples: z
    .strictObject({
      from: z.literal('reviews'),
      count: count.max(10).default(2),
      tokens: z.int().min(200).default(4000),
    })
    .optional(),
  secondLook: z.union([z.boolean(), z.string()], 'Expected true, false, or the name of a model').optional(),
  entities: z.union([z.string().transform((path) => [path]), z.array(z.unknown())]).default([]),
});

const llmStep = extractStep.extend({
  type: z.literal('llm'),
  prompt: z.string().min(1),
  schema: extractStep.shape.schema.optional(),
  revisions: revisions.default(1),
  chunk: extractStep.shape.chunk.unwrap().default(false),
});

const splitStep = z.strictObject({
  ...common,
  type: z.literal('split'),
  instructions: z.string().optional(),
  kinds: z
    .union(
      [z.array(z.string().min(1)), z.record(z.string().min(1), z.string())],
      'Expected a list of names, or each name with a description',
    )
    .optional(),
  models: extractStep.shape.models,
  revisions: revisions.optional(),
  maxAttempts: count.max(20).optional(),
  window: z.int().min(2).optional(),
  every: count.optional(),
  pattern: z.string().min(1).optional(),
  separator: z.literal('blank').optional(),
  onDoubt: z.enum(['continue', 'review', 'fail']).default('continue'),
});

const databaseUrlEnv = z
  .string()
  .regex(/^[A-Za-z_]\w*$/, 'Expected the name of an environment variable, not the URL itself')
  .optional();

const scalar = z.union([z.string(), z.number(), z.boolean()]);
const nonEmpty = <Value extends z.ZodType>(value: Value, what: string) =>
  z.record(z.string().min(1), value).refine((given) => Object.keys(given).length > 0, `Name at least one ${what}`);

const matchedField = z.strictObject({
  by: nonEmpty(z.enum(['exact', 'similar']), 'field to compare'),
  // YAML reads the word null as nothing.
  missing: z.enum(['review', 'fail', 'create', 'null']).nullable().default('review'),
  where: z
    .union(
      [z.string().trim().min(1), z.record(z.string(), z.union([scalar, z.null(), z.array(scalar)]))],
      'Expected a condition in SQL, or columns with their values',
    )
    .optional(),
  within: z
    .union(
      [z.string(), z.strictObject({ field: z.string(), column: z.string() })],
      'Expected another matched field, or the keys field and column',
    )
    .optional(),
  table: z.string().min(1).optional(),
  file: z.string().min(1).optional(),
  key: z.string().min(1).optional(),
  columns: z.record(z.string(), z.string().min(1)).optional(),
  into: z.string().min(1).optional(),
});

const matchStep = z.strictObject({
  name,
  when: common.when,
  type: z.literal('match'),
  from: z.string().optional(),
  fields: nonEmpty(matchedField, 'field to match'),
  threshold: z.number().gt(0.5).max(1).optional(),
  databaseUrlEnv,
  model: extractStep.shape.models,
  revisions: revisions.optional(),
  instructions: z.string().optional(),
});

const storeStep = z.strictObject({
  ...common,
  type: z.literal('store'),
  from: z.string().optional(),
  table: z.string().min(1).optional(),
  databaseUrlEnv,
  key: paths,
  onDuplicate: z.enum(['fail', 'skip', 'update', 'review']).optional(),
});

const calling = {
  ...common,
  fn: z.union([z.string(), z.custom<StepFunction>((value) => typeof value === 'function')], 'Expected ./file.ts#name'),
  timeout: duration.refine((ms) => ms <= 86_400_000, 'Expected at most 24h').prefault('60s'),
  concurrency: count.default(16),
};

const transformStep = z.strictObject({
  ...calling,
  type: z.literal('transform'),
  schema: extractStep.shape.schema.optional(),
  many: z.boolean().optional(),
  omit: paths,
});

const ioStep = z.strictObject({
  ...calling,
  type: z.literal('io'),
  maxAttempts: count.max(100).default(5),
  once: z.boolean().optional(),
});

const validateStep = z.strictObject({
  ...calling,
  type: z.literal('validate'),
  fn: calling.fn.optional(),
  assert: z.string().optional(),
  message: z.string().optional(),
  retry: z.strictObject({ step: z.string(), times: count.max(10).default(1) }).optional(),
  onFail: z.enum(['fail', 'review']).optional(),
  from: z.string().optional(),
  path: z.string().optional(),
});

const ACCURACY = 'Expected a share from 0.5 to 0.999, such as 0.98';
const SAMPLE = 'Expected a share above 0 and up to 1, such as 0.05';

const reviewStep = z.strictObject({
  name,
  when: common.when,
  type: z.literal('review'),
  from: z.string().optional(),
  below: z.number().positive().max(1).optional(),
  accuracy: z.number().min(0.5, ACCURACY).max(0.999, ACCURACY).optional(),
  fields: paths,
  sample: z.number().positive(SAMPLE).max(1, SAMPLE).optional(),
});

const simpleSteps = [
  extractStep,
  llmStep,
  splitStep,
  matchStep,
  storeStep,
  transformStep,
  ioStep,
  validateStep,
  reviewStep,
] as const;

/** @param child is what stands in the branches. The loader takes anything there, to check each step on its own. */
export function stepSourceOver<Child extends z.ZodType>(child: Child) {
  const sequence = z.array(child).min(1);
  const { onError: _ofItsSteps, ...container } = common;
  const condition = z.strictObject({
    ...container,
    type: z.literal('condition'),
    if: z.string(),
    then: sequence,
    else: sequence.optional(),
  });
  const parallel = z.strictObject({ ...container, type: z.literal('parallel'), branches: z.array(sequence).min(2) });
  return z.discriminatedUnion('type', [...simpleSteps, condition, parallel]);
}

export const stepSource: z.ZodType<unknown, StepSource> = z.lazy(() => stepSourceOver(stepSource));

type StepSource =
  | z.input<(typeof simpleSteps)[number]>
  | { name: string; type: 'condition'; when?: string; if: string; then: StepSource[]; else?: StepSource[] }
  | { name: string; type: 'parallel'; when?: string; branches: StepSource[][] };

/** A checked step of a type, whose branches are not checked yet. */
export type SourceOf<Type> = Extract<z.output<ReturnType<typeof stepSourceOver<z.ZodUnknown>>>, { type: Type }>;
export type WrittenMatch = SourceOf<'match'>['fields'][string];
