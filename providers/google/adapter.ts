import { z } from 'zod';
import type { JsonObject } from '../../shared/json/json.ts';
import type { Reply, Usage } from '../../shared/models/call.ts';
import type { ModelSettings } from '../../shared/models/settings.ts';
import { type Adapter, partsOf, tokenCount, withParams } from '../adapter.ts';
import { unreadableResponse } from '../classify-error.ts';
import type { Endpoint } from '../endpoint.ts';
import { failure } from '../failures.ts';
import type { Prompt } from '../output-modes.ts';

/** `generateContent`, as the Gemini API and Vertex speak it. */
export function geminiAdapter(endpoint: Endpoint, connect: Adapter['connect']): Adapter {
  return {
    support: { dialect: 'gemini', showsSchemaTo: /gemini/ },
    body: (prompt) => contentBody(endpoint.settings, prompt),
    connect,
    reply: (response) => contentReply(endpoint, response),
    usage: (usage) => usageShape.transform(usageOf).safeParse(usage).data,
  };
}

const textPart = (text: string): JsonObject => ({ text });

function contentBody({ maxOutputTokens, params }: ModelSettings, { system, messages, format }: Prompt): JsonObject {
  const contents = messages.map((turn) => ({
    role: turn.role === 'assistant' ? 'model' : 'user',
    parts: partsOf(
      turn,
      ({ mediaType, base64 }) => ({ inlineData: { mimeType: mediaType, data: base64 } }),
      textPart,
    ) ?? [textPart(turn.content.trim() ? turn.content : '(empty)')],
  }));
  const config: JsonObject = { ...(maxOutputTokens && { maxOutputTokens }) };
  if (format && format.mode !== 'prompt') config.responseMimeType = 'application/json';
  if (format?.mode === 'schema') config.responseSchema = format.schema;
  // Vertex's batches refuse an empty object.
  const generationConfig = Object.keys(config).length > 0 ? { generationConfig: config } : undefined;
  return withParams(
    { ...(system.trim() && { systemInstruction: { parts: [textPart(system)] } }), contents, ...generationConfig },
    params,
  );
}

// Google leaves out empty lists and zeros.
const tokens = tokenCount.default(0);

const usageShape = z.object({
  promptTokenCount: tokenCount,
  cachedContentTokenCount: tokens,
  candidatesTokenCount: tokens,
  thoughtsTokenCount: tokens,
});

const candidate = z.object({
  content: z
    .object({ parts: z.array(z.object({ text: z.string().default(''), thought: z.boolean().optional() })).default([]) })
    .nullish(),
  finishReason: z.string().default('STOP'),
});

const responseShape = z.object({
  candidates: z.array(candidate).default([]),
  promptFeedback: z.object({ blockReason: z.string().optional() }).nullish(),
  usageMetadata: usageShape.nullable().catch(null),
});

const CUT_SHORT = ['MAX_TOKENS', 'CONTINUATION'];
const BROKEN_OFF = ['OTHER', 'MALFORMED_RESPONSE', 'FINISH_REASON_UNSPECIFIED'];

function contentReply(endpoint: Endpoint, response: unknown): Reply {
  const { data } = responseShape.safeParse(response);
  const [first] = data?.candidates ?? [];
  const usage = data?.usageMetadata ? usageOf(data.usageMetadata) : null;
  const blocked = data?.promptFeedback?.blockReason;
  if (blocked) return { text: `The prompt was blocked: ${blocked}`, finish: 'refused', usage };
  if (!first) throw unreadableResponse(endpoint, response);
  const { content, finishReason } = first;
  if (BROKEN_OFF.includes(finishReason)) throw failure(endpoint, 'server-error', `finishReason ${finishReason}`);
  const text = (content?.parts ?? []).map((part) => (part.thought ? '' : part.text)).join('');
  if (CUT_SHORT.includes(finishReason)) return { text, finish: 'truncated', usage };
  return finishReason === 'STOP'
    ? { text, finish: 'complete', usage }
    : { text: text || finishReason, finish: 'refused', usage };
}

function usageOf(usage: z.output<typeof usageShape>): Usage {
  const { promptTokenCount: input, cachedContentTokenCount: cached, candidatesTokenCount, thoughtsTokenCount } = usage;
  return {
    input,
    cachedInput: Math.min(input, cached),
    cacheWrite: 0,
    output: candidatesTokenCount + thoughtsTokenCount,
  };
}
