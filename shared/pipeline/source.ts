import { z } from 'zod';
import { duration } from '../duration.ts';
import { endpointSource } from '../jobs/notify.ts';
import { modelFields } from '../models/settings.ts';
import { vocabularySource } from '../vocabulary/vocabulary.ts';
import { inputSource } from './input.ts';
import { name, stepSource } from './step-source.ts';

/** A pipeline as users write it, in YAML or TypeScript. Every default stands here, or in a part that this names. */
export const pipelineSource = z.strictObject({
  name,
  models: z.record(z.string(), modelFields).default({}),
  steps: z.array(stepSource).min(1),
  input: inputSource.prefault({}),
  vocabularies: z.record(name, vocabularySource).default({}),
  output: z.string().optional(),
  cache: z.union([z.boolean(), duration], 'Expected true, false or a lifetime such as 24h').default(true),
  budget: z.number().positive().optional(),
  budgetPer: z.enum(['day', 'month']).optional(),
  batch: z
    .strictObject({
      pollInterval: duration.prefault('60s'),
      documents: z.int().positive().max(50_000).optional(),
      wait: duration.optional(),
    })
    .prefault({}),
  notify: z.array(endpointSource).default([]),
  retention: duration.optional(),
});

export type PipelineSource = z.input<typeof pipelineSource>;
