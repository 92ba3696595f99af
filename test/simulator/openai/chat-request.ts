import { z } from 'zod';
import { fileInUrl, type SentFile } from '../attachments.ts';
import { ApiError } from '../http.ts';
import type { Prompt } from '../tokens.ts';

const explicit = z.strictObject({ mode: z.literal('explicit') });
const anyPart = z.strictObject({ prompt_cache_breakpoint: explicit.optional() });
const part = z.discriminatedUnion('type', [
  anyPart.extend({ type: z.literal('text'), text: z.string() }),
  anyPart.extend({
    type: z.literal('image_url'),
    image_url: z.strictObject({
      url: z.string().regex(/^(https?:|data:image\/(png|jpeg|webp|gif);base64,)/),
      detail: z.enum(['auto', 'low', 'high']).optional(),
    }),
  }),
  anyPart.extend({
    type: z.literal('file'),
    file: z.union([
      z.strictObject({ filename: z.string(), file_data: z.string().startsWith('data:application/pdf;base64,') }),
      z.strictObject({ file_id: z.string() }),
    ]),
  }),
]);

const message = z.strictObject({
  role: z.enum(['system', 'developer', 'user', 'assistant']),
  content: z.preprocess((text) => (typeof text === 'string' ? [{ type: 'text', text }] : text), z.array(part).min(1)),
  name: z.string().optional(),
});

const schema = z.record(z.string(), z.unknown());
const responseFormat = z.discriminatedUnion('type', [
  z.strictObject({ type: z.enum(['text', 'json_object']) }),
  z.strictObject({
    type: z.literal('json_schema'),
    json_schema: z.strictObject({
      name: z.string().regex(/^[a-zA-Z0-9_-]{1,64}$/),
      description: z.string().optional(),
      schema,
      strict: z.boolean().nullish(),
    }),
  }),
]);

/** The fields that every OpenAI-compatible server knows. */
export const commonRequest = z.strictObject({
  model: z.string().min(1),
  messages: z.array(message).min(1),
  response_format: responseFormat.optional(),
  max_tokens: z.int().min(1).nullish(),
  max_completion_tokens: z.int().min(1).nullish(),
  temperature: z.number().min(0).max(2).nullish(),
  top_p: z.number().min(0).max(1).nullish(),
  n: z.int().min(1).nullish(),
  stop: z.union([z.string(), z.array(z.string())]).nullish(),
  reasoning_effort: z.string().nullish(),
  stream: z.literal(false, 'the simulator does not stream').nullish(),
  user: z.string().optional(),
});

export const lenientRequest = commonRequest.loose();

export const openAiRequest = commonRequest.extend({
  seed: z.int().nullish(),
  frequency_penalty: z.number().nullish(),
  presence_penalty: z.number().nullish(),
  verbosity: z.enum(['low', 'medium', 'high']).nullish(),
  service_tier: z.enum(['auto', 'default', 'flex', 'scale', 'priority']).nullish(),
  store: z.boolean().nullish(),
  metadata: z.record(z.string(), z.string()).nullish(),
  safety_identifier: z.string().optional(),
  prompt_cache_key: z.string().optional(),
  prompt_cache_retention: z.enum(['in_memory', '24h']).nullish(),
  prompt_cache_options: z.looseObject({ mode: z.enum(['implicit', 'explicit']).optional() }).optional(),
});

export type ChatRequest = z.infer<typeof openAiRequest>;

/** Checks a body's shape, and complains as OpenAI does. */
export function parse<T>(shape: z.ZodType<T>, body: unknown): T {
  const result = shape.safeParse(body);
  if (result.success) return result.data;
  const issue = result.error.issues[0] as z.core.$ZodIssue;
  if (issue.code === 'unrecognized_keys') {
    const param = [...issue.path, issue.keys[0]].join('.');
    throw new ApiError(400, `Unknown parameter: '${param}'.`, { code: 'unknown_parameter', param });
  }
  const param = issue.path.join('.');
  throw new ApiError(400, `Invalid '${param}': ${issue.message}.`, { code: 'invalid_value', param });
}

/** The prompt of a model that neither thinks nor needs breakpoints to cache. */
export function promptOf(request: ChatRequest): Prompt {
  return {
    model: request.model,
    turns: request.messages.map(({ role, content }) => ({
      role: role === 'developer' ? 'system' : role,
      parts: content.map((part) => ({
        text: part.type === 'text' ? part.text : undefined,
        file: fileOf(part),
        breakpoint: true,
      })),
    })),
    schema: request.response_format?.type === 'json_schema' ? request.response_format.json_schema.schema : undefined,
    minCachedTokens: 1024,
    maxOutputTokens: request.max_completion_tokens ?? request.max_tokens ?? Number.POSITIVE_INFINITY,
    thinkingTokens: 0,
  };
}

function fileOf(sent: z.infer<typeof part>): SentFile | undefined {
  if (sent.type === 'image_url') return fileInUrl(sent.image_url.url);
  return sent.type === 'file' && 'file_data' in sent.file ? fileInUrl(sent.file.file_data) : undefined;
}

export function requireJsonWord({ response_format, messages }: ChatRequest): void {
  if (response_format?.type !== 'json_object') return;
  if (messages.some(({ content }) => content.some((part) => part.type === 'text' && /json/i.test(part.text)))) return;
  const message =
    "'messages' must contain the word 'json' in some form, to use 'response_format' of type 'json_object'.";
  throw new ApiError(400, message, { param: 'messages' });
}
