import { hash } from 'node:crypto';
import { z } from 'zod';
import type { Attachment } from '../../shared/attachment.ts';
import type { JsonObject } from '../../shared/json/json.ts';
import type { Reply, Usage } from '../../shared/models/call.ts';
import { kindOfFile } from '../../shared/models/files.ts';
import type { ModelSettings } from '../../shared/models/settings.ts';
import { type Adapter, partsOf, tokenCount, withParams } from '../adapter.ts';
import { responseError, unreadableResponse } from '../classify-error.ts';
import type { Endpoint } from '../endpoint.ts';
import { failure } from '../failures.ts';
import type { OutputSupport, Prompt } from '../output-modes.ts';

/** How one server speaks OpenAI's protocols. */
export interface Flavour {
  support: OutputSupport;
  /** It serves OpenAI's own models, and knows the parameters that imitations lack. */
  isOpenai?: boolean;
  /** The organisation and the headers that the environment names for OpenAI are meant for it. */
  hasAccount?: boolean;
  /** Left alone, the model would bill every document as a cache write. Only the system text is worth one. */
  marksCache?: boolean;
}

const PATH = '/chat/completions';
export const BREAKPOINT = { prompt_cache_breakpoint: { mode: 'explicit' } };

/** Chat Completions, as OpenAI and the servers that imitate it speak it. */
export function chatAdapter(endpoint: Endpoint, flavour: Flavour): Adapter {
  return {
    support: flavour.support,
    path: PATH,
    body: (prompt) => chatBody(endpoint.settings, flavour, prompt),
    connect: async () => (await import('./client.ts')).openaiSender(endpoint, PATH, flavour.hasAccount),
    reply: (response) => chatReply(endpoint, response),
    usage: (usage) => chatUsage.transform(usageOf).safeParse(usage).data,
  };
}

function chatBody(
  { model, maxOutputTokens, params }: ModelSettings,
  { support, isOpenai, marksCache }: Flavour,
  prompt: Prompt,
): JsonObject {
  const { system, messages, format } = prompt;
  const filePart = (file: Attachment, index: number): JsonObject =>
    kindOfFile(file) === 'image'
      ? { type: 'image_url', image_url: { url: dataUrlOf(file), ...(isOpenai && { detail: 'high' }) } }
      : { type: 'file', file: { filename: fileNameOf(index), file_data: dataUrlOf(file) } };
  const content = marksCache ? [{ type: 'text', text: system, ...BREAKPOINT }] : system;
  const turns = messages.map((turn) => ({ role: turn.role, content: partsOf(turn, filePart) ?? turn.content }));
  const body: JsonObject = {
    model,
    messages: [...(system ? [{ role: 'system', content }] : []), ...turns],
    ...(marksCache && cacheSettingsOf(prompt)),
  };

  if (maxOutputTokens) body[isOpenai ? 'max_completion_tokens' : 'max_tokens'] = maxOutputTokens;
  if (format?.mode === 'json') body.response_format = { type: 'json_object' };
  if (format?.mode === 'schema') {
    const json_schema = { name: 'reply', schema: format.schema, ...(support.dialect !== 'plain' && { strict: true }) };
    body.response_format = { type: 'json_schema', json_schema };
  }
  return withParams(body, params);
}

export function cacheSettingsOf({ system, format }: Prompt): JsonObject {
  return {
    prompt_cache_options: { mode: 'explicit' },
    prompt_cache_key: hash('sha256', `${format?.identity}${system}`).slice(0, 32),
  };
}

export const dataUrlOf = ({ mediaType, base64 }: Attachment): string => `data:${mediaType};base64,${base64}`;

/** An attachment's name, such as `scan.pdf, page 2`, is no file name. */
export const fileNameOf = (index: number): string => `file-${index + 1}.pdf`;

const chatUsage = z.object({
  prompt_tokens: tokenCount,
  completion_tokens: tokenCount.nullish(),
  total_tokens: tokenCount.nullish(),
  prompt_cache_hit_tokens: tokenCount.nullish(),
  prompt_tokens_details: z
    .object({ cached_tokens: tokenCount.nullish(), cache_write_tokens: tokenCount.nullish() })
    .nullish(),
});

const choice = z.object({
  finish_reason: z.string().nullish(),
  error: z.unknown().optional(),
  message: z
    .object({
      content: z.union([z.string(), z.array(z.object({ type: z.string(), text: z.string().optional() }))]).nullish(),
      refusal: z.string().nullish(),
    })
    .nullish(),
});

const completion = z.object({
  choices: z.tuple([choice], z.unknown()),
  error: z.null().optional(),
  usage: chatUsage.nullable().catch(null),
});

const BROKEN_OFF = ['error', 'abort', 'insufficient_system_resource'];

function chatReply(endpoint: Endpoint, response: unknown): Reply {
  const { data } = completion.safeParse(response);
  if (!data) throw unreadableResponse(endpoint, response);
  const [{ message, finish_reason, error }] = data.choices;
  const reason = finish_reason?.toLowerCase() ?? '';
  if (error) throw responseError(endpoint, 200, { error });
  if (BROKEN_OFF.includes(reason)) throw failure(endpoint, 'server-error', `finish_reason ${reason}`);

  const usage = data.usage && usageOf(data.usage);
  const content = message?.content ?? '';
  const text =
    typeof content === 'string' ? content : content.map((part) => (part.type === 'text' ? part.text : '')).join('');
  if (message?.refusal || reason.startsWith('content_filter')) {
    return { text: message?.refusal || text, finish: 'refused', usage };
  }
  if (reason.endsWith('length')) return { text, finish: 'truncated', usage };
  if (!message) throw unreadableResponse(endpoint, response);
  return { text, finish: 'complete', usage };
}

function usageOf(usage: z.output<typeof chatUsage>): Usage {
  const { prompt_tokens: input, prompt_tokens_details: details } = usage;
  const cachedInput = Math.min(input, details?.cached_tokens ?? usage.prompt_cache_hit_tokens ?? 0);
  return {
    input,
    cachedInput,
    cacheWrite: Math.min(input - cachedInput, details?.cache_write_tokens ?? 0),
    // Gemini counts thinking in the total only.
    output: Math.max(usage.completion_tokens ?? 0, (usage.total_tokens ?? 0) - input),
  };
}
