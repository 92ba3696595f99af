import { z } from 'zod';

const OF_DOCUMENTS = ['completed', 'waiting', 'failed', 'skipped'] as const;
const OF_JOBS = ['paused', 'blocked', 'completed', 'failed', 'cancelled'] as const;
export const EVENT_TYPES = [
  ...OF_DOCUMENTS.map((status) => `document.${status}` as const),
  ...OF_JOBS.map((state) => `job.${state}` as const),
  'review.drift' as const,
];
export type EventType = (typeof EVENT_TYPES)[number];

/** A bare word is a document's status. */
const eventType = z
  .enum([...OF_DOCUMENTS, ...EVENT_TYPES])
  .transform((type) => (type.includes('.') ? type : `document.${type}`) as EventType);

/** An entry of a pipeline's `notify`. */
export const endpointSource = z.strictObject({
  url: z
    .string()
    .refine((url) => /^https?:\/\//i.test(url) && URL.canParse(url), 'Expected an http or https URL')
    .refine(
      (url) => !/^\w+:\/\/[^/?#]*@/.test(url),
      'Expected a URL without a user or password: the signature stands for those',
    ),
  secretEnv: z.string().regex(/^[A-Za-z_]\w*$/, 'Expected the name of a variable, such as HOOK_SECRET'),
  on: z.array(eventType).min(1).default(EVENT_TYPES),
});

export type Endpoint = z.output<typeof endpointSource>;
