import { hash } from 'node:crypto';
import { z } from 'zod';
import type { Attachment } from '../../shared/attachment.ts';
import type { JsonObject } from '../../shared/json/json.ts';
import type { Reply, Usage } from '../../shared/models/call.ts';
import { kindOfFile } from '../../shared/models/files.ts';
import type { ModelSettings } from '../../shared/models/settings.ts';
import { type Adapter, partsOf, withParams } from '../adapter.ts';
import { responseError, unreadableResponse } from '../classify-error.ts';
import type { Endpoint } from '../endpoint.ts';
import { failure } from '../failures.ts';
import type { OutputSupport, Prompt } from '../output-modes.ts';

/** Chat Completions, as OpenAI and the servers that imitate it speak it. */
export function openaiAdapter(endpoint: Endpoint, support: OutputSupport): Adapter {
  return {
    support,
    body: (prompt) => chatBody(endpoint.settings, support, prompt),
    connect: async () => (await import('./client.ts')).openaiSender(endpoint),
    reply: (response) => chatReply(endpoint, response),
  };
}

function chatBody(settings: ModelSettings, { dialect }: OutputSupport, prompt: Prompt): JsonObject {
  const { provider, model, maxOutputTokens, params } = settings;
  const { system, messages, format } = prompt;
  const body: JsonObject = { model };

  // Left alone, these models would bill every document as a cache write. Only the system text is worth one.
  const marksCache = provider === 'openai' && billsCacheWrites(model);
  const content = marksCache ? [{ type: 'text', text: system, prompt_cache_breakpoint: { mode: 'explicit' } }] : system;
  const turns = messages.map((turn) => ({ role: turn.role, content: partsOf(turn, filePart) ?? turn.content }));
  body.messages = [...(system ? [{ role: 'system', content }] : []), ...turns];
  if (marksCache) {
    body.prompt_cache_options = { mode: 'explicit' };
    body.prompt_cache_key = hash('sha256', `${format?.identity}${system}`).slice(0, 32);
  }

  if (maxOutputTokens) body[provider === 'openai' ? 'max_completion_tokens' : 'max_tokens'] = maxOutputTokens;
  if (format?.mode === 'json') body.response_format = { type: 'json_object' };
  if (format?.mode === 'schema') {
    const json_schema = { name: 'reply', schema: format.schema, ...(dialect === 'openai' && { strict: true }) };
    body.response_format = { type: 'json_schema', json_schema };
  }
  // OpenRouter may otherwise route to a host that ignores the format.
  if (provider === 'openrouter' && body.response_format) body.provider = { require_parameters: true };
  return withParams(body, params);
}

function filePart(file: Attachment, index: number): JsonObject {
  const url = `data:${file.mediaType};base64,${file.base64}`;
  if (kindOfFile(file) === 'image') return { type: 'image_url', image_url: { url } };
  // An attachment's name, such as `scan.pdf, page 2`, is no file name.
  return { type: 'file', file: { filename: `file-${index + 1}.pdf`, file_data: url } };
}

/** From gpt-5.6 on. Older models refuse the fields that control it. */
function billsCacheWrites(model: string): boolean {
  const [, major, minor = 0] = /^(?:ft:)?gpt-(\d)(?:\.(\d+))?(?!\d)/.exec(model) ?? [];
  return Number(major) > 5 || (Number(major) === 5 && Number(minor) >= 6);
}

const tokens = z.int().nonnegative();

const chatUsage = z.object({
  prompt_tokens: tokens,
  completion_tokens: tokens.nullish(),
  total_tokens: tokens.nullish(),
  prompt_cache_hit_tokens: tokens.nullish(),
  prompt_tokens_details: z.object({ cached_tokens: tokens.nullish(), cache_write_tokens: tokens.nullish() }).nullish(),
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

/** A reply of which only the `usage` was read. */
export function oversizedChat(usage: unknown): Reply {
  const { data } = chatUsage.safeParse(usage);
  return { text: '', finish: 'oversized', usage: data ? usageOf(data) : null };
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
