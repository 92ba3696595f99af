import { z } from 'zod';
import { SMALLEST_CHUNK } from '../chunks/plan.ts';
import { duration } from '../duration.ts';
import { modelSettings } from '../models/settings.ts';
import type { CustomResolver } from './pipeline.ts';

const name = z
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

const extractStep = z.strictObject({
  name,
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
  hierarchical: z.boolean().default(false),
  entities: z.union([z.string().transform((path) => [path]), z.array(z.unknown())]).default([]),
});

const storeStep = z.strictObject({
  name,
  type: z.literal('store'),
  from: z.string().optional(),
  table: z.string().min(1).optional(),
  databaseUrlEnv: z
    .string()
    .regex(/^[A-Za-z_]\w*$/, 'Expected the name of an environment variable, not the URL itself')
    .optional(),
});

/** A pipeline as users write it, in YAML or TypeScript. Every default stands here. */
export const pipelineSource = z.strictObject({
  name,
  models: z
    .record(z.string(), modelSettings)
    .refine((models) => Object.keys(models).length > 0, 'Expected at least one model'),
  steps: z.array(z.discriminatedUnion('type', [extractStep, storeStep])).min(1),
  output: z.string().optional(),
  cache: z.union([z.boolean(), duration], 'Expected true, false or a lifetime such as 24h').default(true),
  budget: z.number().positive().optional(),
  batch: z.strictObject({ pollInterval: duration.prefault('60s') }).prefault({}),
});

export type CheckedSource = z.output<typeof pipelineSource>;
export type ExtractSource = z.output<typeof extractStep>;
export type StoreSource = z.output<typeof storeStep>;
export type PipelineSource = z.input<typeof pipelineSource>;
