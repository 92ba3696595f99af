import { sentFile } from '../attachments.ts';
import { bearerOf, type Dialect, gatewayPage } from '../dialect.ts';
import { ApiError, newId } from '../http.ts';
import { inputTokensOf, type Prompt } from '../tokens.ts';
import { type MessagesRequest, messagesRequest, parse } from './messages-request.ts';
import { type AnthropicModel, anthropicModel } from './models.ts';
import { outputSchemaProblem } from './schema.ts';

const THINKING_TOKENS = 16;
const STOP_REASONS = { finished: 'end_turn', truncated: 'max_tokens', refused: 'refusal' };
const ERROR_TYPES: Record<number, string> = {
  400: 'invalid_request_error',
  401: 'authentication_error',
  404: 'not_found_error',
  413: 'request_too_large',
  429: 'rate_limit_error',
  500: 'api_error',
  529: 'overloaded_error',
};

export const anthropic: Dialect = {
  provider: 'anthropic',

  authorize(headers, apiKey) {
    const key = headers['x-api-key'] || bearerOf(headers);
    if (!key || (apiKey !== undefined && key !== apiKey)) throw anthropic.faults['revoked-key'];
    if (!headers['anthropic-version']) throw new ApiError(400, 'anthropic-version: header is required');
  },

  read(body, { headers, contextTokens, inBatch }) {
    const request = parse(messagesRequest, body);
    const model = anthropicModel(request.model);
    const prompt = promptOf(request, model);
    const problem =
      parameterProblem(request, model, headers['anthropic-version'] === '2023-06-01') ??
      (inBatch && request.speed ? 'speed: not supported in batches' : undefined) ??
      (prompt.schema && outputSchemaProblem(prompt.schema));
    if (problem) throw new ApiError(400, problem);
    const [tokens, limit] = [inputTokensOf(prompt), contextTokens ?? model.contextTokens];
    if (tokens > limit) throw contextOverflow(tokens, limit);
    return prompt;
  },

  completion({ model }, { text, ending, usage, inBatch }) {
    const thinking = usage.thinking > 0 ? [{ type: 'thinking', thinking: '', signature: newId('') }] : [];
    return {
      id: newId('msg_'),
      type: 'message',
      role: 'assistant',
      model,
      content: ending === 'refused' ? [] : [...thinking, ...(text ? [{ type: 'text', text, citations: null }] : [])],
      stop_reason: STOP_REASONS[ending],
      stop_sequence: null,
      stop_details: ending === 'refused' ? { type: 'refusal', category: null, explanation: text } : null,
      usage: {
        input_tokens: usage.input - usage.cacheRead - usage.cacheWrite,
        cache_creation_input_tokens: usage.cacheWrite,
        cache_read_input_tokens: usage.cacheRead,
        output_tokens: usage.output,
        output_tokens_details: { thinking_tokens: usage.thinking },
        service_tier: inBatch ? 'batch' : 'standard',
      },
    };
  },

  faults: {
    'rate-limit': new ApiError(429, "This request would exceed your organization's rate limit."),
    'request-too-large': new ApiError(413, 'Request exceeds the maximum allowed number of bytes.'),
    overloaded: new ApiError(529, 'Overloaded'),
    'server-error': new ApiError(500, 'Internal server error'),
    'no-credit': new ApiError(400, 'Your credit balance is too low to access the Anthropic API.'),
    'spend-limit': new ApiError(429, 'Your organization has reached its monthly spend limit.', {
      code: 'enforced_spend_limit_reached',
    }),
    'revoked-key': new ApiError(401, 'invalid x-api-key'),
    'context-overflow': contextOverflow(210_000, 200_000),
    'schema-refused': new ApiError(400, 'Schema is too complex for compilation.'),
  },

  error(error) {
    // The edge proxy sends this one.
    if (error.status === 413) return gatewayPage(413, 'Request Entity Too Large');
    const body = errorBody(error);
    return { status: error.status, body, headers: { 'request-id': body.request_id } };
  },

  headers() {
    const headers: Record<string, string> = { 'request-id': newId('req_') };
    const reset = new Date(Date.now() + 1000).toISOString();
    for (const kind of ['requests', 'tokens', 'input-tokens', 'output-tokens']) {
      const limit = kind === 'requests' ? 30_000 : 180_000_000;
      headers[`anthropic-ratelimit-${kind}-limit`] = `${limit}`;
      headers[`anthropic-ratelimit-${kind}-remaining`] = `${limit - 1}`;
      headers[`anthropic-ratelimit-${kind}-reset`] = reset;
    }
    return headers;
  },
};

export function errorBody({ status, message, details: { code } }: ApiError) {
  const error = { type: ERROR_TYPES[status], message, ...(code && { details: { error_code: code } }) };
  return { type: 'error', error, request_id: newId('req_') };
}

function promptOf(request: MessagesRequest, model: AnthropicModel): Prompt {
  const turns = [{ role: 'system', content: request.system }, ...request.messages].map(({ role, content }) => ({
    role,
    parts: content.map((block) => ({
      text: block.type === 'text' ? block.text : undefined,
      file:
        block.type !== 'text' && block.source.type === 'base64'
          ? sentFile(block.source.media_type, block.source.data)
          : undefined,
      breakpoint: Boolean(block.cache_control),
    })),
  }));
  const last = turns.at(-1)?.parts.at(-1);
  if (last && request.cache_control) last.breakpoint = true;
  const thinks = request.thinking ? ['enabled', 'adaptive'].includes(request.thinking.type) : model.thinksByDefault;
  return {
    model: request.model,
    turns,
    schema: request.output_config?.format?.schema,
    minCachedTokens: model.minCachedTokens,
    maxOutputTokens: request.max_tokens,
    thinkingTokens: thinks ? THINKING_TOKENS : 0,
  };
}

function parameterProblem(request: MessagesRequest, model: AnthropicModel, oldApi: boolean): string | undefined {
  const { system, messages, thinking, output_config, max_tokens } = request;
  const sampling = ['temperature', 'top_p', 'top_k'].find((key) => key in request);
  if (sampling && !(oldApi && model.version < 4.7)) return `${sampling}: not supported for this model`;
  if (max_tokens > model.maxOutputTokens) {
    return `max_tokens: ${max_tokens} > ${model.maxOutputTokens}, which is the maximum allowed number of output tokens`;
  }
  if (thinking && !model.thinking.includes(thinking.type)) {
    return `thinking.type: '${thinking.type}' is not supported for this model`;
  }
  if (output_config?.effort && !model.takesEffort) return 'output_config.effort: not supported for this model';
  if (messages.at(-1)?.role === 'assistant' && (model.version >= 4.6 || output_config?.format)) {
    return 'Assistant message prefill is not supported. The conversation must end with a user message.';
  }
  if (messages.some(({ content }) => content.length === 0)) return 'messages: all messages must have non-empty content';
  const marked = [...system, ...messages.flatMap(({ content }) => content)].filter((block) => block.cache_control);
  return marked.length > 4 ? 'A maximum of 4 blocks with cache_control may be provided.' : undefined;
}

function contextOverflow(tokens: number, limit: number): ApiError {
  return new ApiError(400, `prompt is too long: ${tokens} tokens > ${limit} maximum`);
}
