import { z } from 'zod';
import type { Attachment } from '../../shared/attachment.ts';
import type { JsonObject } from '../../shared/json/json.ts';
import type { Reply, Usage } from '../../shared/models/call.ts';
import { kindOfFile } from '../../shared/models/files.ts';
import type { ModelSettings } from '../../shared/models/settings.ts';
import { type Adapter, partsOf, tokenCount, withParams } from '../adapter.ts';
import { unreadableResponse } from '../classify-error.ts';
import type { Endpoint } from '../endpoint.ts';
import type { Prompt } from '../output-modes.ts';

/** The API demands a cap. Thinking counts against it, and unused tokens cost nothing. */
export const DEFAULT_MAX_TOKENS = 32_000;

/** @param head what a request begins with. A cloud has the model in its URL, and the API's version here. */
export function messagesAdapter(endpoint: Endpoint, head: JsonObject, connect: Adapter['connect']): Adapter {
  return {
    support: { dialect: 'anthropic', showsSchemaTo: /claude/, lacksJsonMode: true },
    body: (prompt) => messagesBody(endpoint.settings, head, prompt),
    connect,
    reply: (response) => messagesReply(endpoint, response),
    usage: (usage) => messageUsage.transform(usageOf).safeParse(usage).data,
  };
}

function messagesBody(settings: ModelSettings, head: JsonObject, { system, messages, format }: Prompt): JsonObject {
  const body: JsonObject = { ...head, max_tokens: settings.maxOutputTokens ?? DEFAULT_MAX_TOKENS };
  // The cache ends with the system text, so no document is billed as a cache write.
  if (system.trim()) body.system = [{ type: 'text', text: system, cache_control: { type: 'ephemeral' } }];
  // The API refuses a blank turn, such as an empty reply that is shown to the model again.
  body.messages = messages.map((turn) => ({
    role: turn.role,
    content: partsOf(turn, fileBlock) ?? (turn.content.trim() ? turn.content : '(empty)'),
  }));
  if (format?.mode === 'schema') body.output_config = { format: { type: 'json_schema', schema: format.schema } };
  return withParams(body, settings.params);
}

function fileBlock(file: Attachment): JsonObject {
  const source = { type: 'base64', media_type: file.mediaType, data: file.base64 };
  return { type: kindOfFile(file) === 'pdf' ? 'document' : 'image', source };
}

const messageUsage = z.object({
  input_tokens: tokenCount,
  output_tokens: tokenCount,
  cache_read_input_tokens: tokenCount.nullish(),
  cache_creation_input_tokens: tokenCount.nullish(),
});

const message = z.object({
  content: z.array(z.object({ type: z.string(), text: z.string().optional() })),
  stop_reason: z.string().nullish(),
  stop_details: z.object({ explanation: z.string().nullish() }).nullish(),
  usage: messageUsage.nullable().catch(null),
});

const CUT_SHORT = ['max_tokens', 'model_context_window_exceeded', 'pause_turn'];

function messagesReply(endpoint: Endpoint, response: unknown): Reply {
  const { data } = message.safeParse(response);
  if (!data) throw unreadableResponse(endpoint, response);
  const usage = data.usage && usageOf(data.usage);
  const text = data.content.map((block) => (block.type === 'text' ? block.text : '')).join('');
  if (data.stop_reason === 'refusal') return { text: data.stop_details?.explanation || text, finish: 'refused', usage };
  return { text, finish: CUT_SHORT.includes(data.stop_reason ?? '') ? 'truncated' : 'complete', usage };
}

function usageOf(usage: z.output<typeof messageUsage>): Usage {
  const cachedInput = usage.cache_read_input_tokens ?? 0;
  const cacheWrite = usage.cache_creation_input_tokens ?? 0;
  return { input: usage.input_tokens + cachedInput + cacheWrite, cachedInput, cacheWrite, output: usage.output_tokens };
}
