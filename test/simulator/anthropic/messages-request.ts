import { z } from 'zod';
import { ApiError } from '../http.ts';

const cacheControl = z.strictObject({ type: z.literal('ephemeral'), ttl: z.enum(['5m', '1h']).optional() }).nullish();
const textBlock = z.strictObject({
  type: z.literal('text'),
  text: z.string().regex(/\S/, 'text content blocks must contain non-whitespace text'),
  cache_control: cacheControl,
});

function attachment<Type extends string>(type: Type, mediaTypes: string[]) {
  const source = z.discriminatedUnion('type', [
    z.strictObject({ type: z.literal('base64'), media_type: z.enum(mediaTypes), data: z.string() }),
    z.looseObject({ type: z.enum(['url', 'file', 'text']) }),
  ]);
  return z.looseObject({ type: z.literal(type), source, cache_control: cacheControl });
}

function blocks<Block extends z.ZodType>(block: Block) {
  return z.preprocess((text) => (typeof text === 'string' ? [{ type: 'text', text }] : text), z.array(block));
}

const block = z.discriminatedUnion('type', [
  textBlock,
  attachment('document', ['application/pdf']),
  attachment('image', ['image/jpeg', 'image/png', 'image/gif', 'image/webp']),
]);

export const messagesRequest = z.strictObject({
  model: z.string(),
  max_tokens: z.int().min(1),
  system: z.preprocess((text) => (text === '' ? [] : text), blocks(textBlock)).default([]),
  messages: z.array(z.strictObject({ role: z.enum(['user', 'assistant']), content: blocks(block) })).min(1),
  output_config: z
    .strictObject({
      format: z.strictObject({ type: z.literal('json_schema'), schema: z.record(z.string(), z.unknown()) }).nullish(),
      effort: z.enum(['low', 'medium', 'high', 'xhigh', 'max']).nullish(),
    })
    .optional(),
  thinking: z.looseObject({ type: z.string() }).optional(),
  cache_control: cacheControl,
  temperature: z.number().optional(),
  top_p: z.number().optional(),
  top_k: z.int().optional(),
  stop_sequences: z.array(z.string()).optional(),
  metadata: z.strictObject({ user_id: z.string().nullish() }).optional(),
  service_tier: z.enum(['auto', 'standard_only']).optional(),
  inference_geo: z.string().nullish(),
  speed: z.string().nullish(),
  stream: z.literal(false, 'the simulator does not stream').optional(),
});

export type MessagesRequest = z.infer<typeof messagesRequest>;

/** Checks a body's shape, and complains as Anthropic does. */
export function parse<T>(shape: z.ZodType<T>, body: unknown): T {
  const result = shape.safeParse(body);
  if (result.success) return result.data;
  const issue = result.error.issues[0] as z.core.$ZodIssue;
  if (issue.code !== 'unrecognized_keys') throw new ApiError(400, `${issue.path.join('.')}: ${issue.message}`);
  throw new ApiError(400, `${[...issue.path, issue.keys[0]].join('.')}: Extra inputs are not permitted`);
}
