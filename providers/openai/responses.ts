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
import type { Prompt } from '../output-modes.ts';
import { BREAKPOINT, cacheSettingsOf, dataUrlOf, type Flavour, fileNameOf } from './chat.ts';

const PATH = '/responses';

export function responsesAdapter(endpoint: Endpoint, flavour: Flavour): Adapter {
  return {
    support: flavour.support,
    path: PATH,
    body: (prompt) => responsesBody(endpoint.settings, flavour, prompt),
    connect: async () => (await import('./client.ts')).openaiSender(endpoint, PATH, flavour.hasAccount),
    reply: (response) => responsesReply(endpoint, response),
    usage: (usage) => usageShape.transform(usageOf).safeParse(usage).data,
  };
}

function responsesBody(
  { model, maxOutputTokens, params }: ModelSettings,
  { marksCache }: Flavour,
  prompt: Prompt,
): JsonObject {
  const { system, messages, format } = prompt;
  const instructions = { role: 'system', content: marksCache ? [{ ...textPart(system), ...BREAKPOINT }] : system };
  const turns = messages.map((turn) => ({
    role: turn.role,
    content: partsOf(turn, filePart, textPart) ?? turn.content,
  }));
  // Otherwise OpenAI would keep each document for 30 days.
  const body: JsonObject = {
    model,
    input: [...(system ? [instructions] : []), ...turns],
    store: false,
    ...(marksCache && cacheSettingsOf(prompt)),
  };
  if (maxOutputTokens) body.max_output_tokens = maxOutputTokens;
  if (format?.mode === 'json') body.text = { format: { type: 'json_object' } };
  if (format?.mode === 'schema')
    body.text = { format: { type: 'json_schema', name: 'reply', schema: format.schema, strict: true } };
  return withParams(body, params);
}

const textPart = (text: string): JsonObject => ({ type: 'input_text', text });

function filePart(file: Attachment, index: number): JsonObject {
  if (kindOfFile(file) === 'image') return { type: 'input_image', image_url: dataUrlOf(file), detail: 'high' };
  return { type: 'input_file', filename: fileNameOf(index), file_data: dataUrlOf(file) };
}

const usageShape = z.object({
  input_tokens: tokenCount,
  output_tokens: tokenCount,
  input_tokens_details: z
    .object({ cached_tokens: tokenCount.nullish(), cache_write_tokens: tokenCount.nullish() })
    .nullish(),
});

const part = z.object({ type: z.string(), text: z.string().optional(), refusal: z.string().optional() });

const responseShape = z.object({
  status: z.string(),
  error: z.object({ code: z.string().nullish(), message: z.string().nullish() }).nullish(),
  incomplete_details: z.object({ reason: z.string().nullish() }).nullish(),
  output: z.array(z.object({ type: z.string(), phase: z.string().nullish(), content: z.array(part).nullish() })),
  usage: usageShape.nullable().catch(null),
});

const STATUS_OF_CODE: Record<string, number> = { rate_limit_exceeded: 429, server_error: 500 };

function responsesReply(endpoint: Endpoint, response: unknown): Reply {
  const { data } = responseShape.safeParse(response);
  if (!data) throw unreadableResponse(endpoint, response);
  const { status, error, incomplete_details, output } = data;
  if (error) throw responseError(endpoint, STATUS_OF_CODE[error.code ?? 'server_error'] ?? 400, { error });
  if (status !== 'completed' && status !== 'incomplete') throw failure(endpoint, 'server-error', `status ${status}`);

  const usage = data.usage && usageOf(data.usage);
  const parts = output.flatMap(({ type, phase, content }) =>
    type === 'message' && phase !== 'commentary' ? (content ?? []) : [],
  );
  const [text, refusal] = [parts.map((one) => one.text ?? '').join(''), parts.map((one) => one.refusal ?? '').join('')];
  if (refusal || incomplete_details?.reason === 'content_filter')
    return { text: refusal || text, finish: 'refused', usage };
  return { text, finish: status === 'incomplete' ? 'truncated' : 'complete', usage };
}

function usageOf({
  input_tokens: input,
  output_tokens: output,
  input_tokens_details: details,
}: z.output<typeof usageShape>): Usage {
  const cachedInput = Math.min(input, details?.cached_tokens ?? 0);
  return { input, cachedInput, cacheWrite: Math.min(input - cachedInput, details?.cache_write_tokens ?? 0), output };
}
