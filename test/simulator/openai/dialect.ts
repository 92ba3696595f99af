import { bearerOf, type Completion, type Dialect } from '../dialect.ts';
import { ApiError, newId } from '../http.ts';
import { inputTokensOf, type Prompt } from '../tokens.ts';
import { type ChatRequest, openAiRequest, parse, promptOf, requireJsonWord } from './chat-request.ts';
import { type OpenAiModel, openAiModel } from './models.ts';
import { strictSchemaProblem } from './schema.ts';

const REASONING_TOKENS = 16;

export const openai: Dialect = {
  provider: 'openai',

  authorize(headers, apiKey) {
    const key = bearerOf(headers);
    if (!key) throw new ApiError(401, "You didn't provide an API key.");
    if (apiKey !== undefined && key !== apiKey) throw openai.faults['revoked-key'];
  },

  read(body, { contextTokens }) {
    const request = parse(openAiRequest, body);
    const model = openAiModel(request.model);
    const reasons = (request.reasoning_effort ?? model.efforts[0] ?? 'none') !== 'none';
    checkParameters(request, model, reasons);
    checkFormat(request);
    const prompt = { ...promptOf(request), thinkingTokens: reasons ? REASONING_TOKENS : 0 };
    if (model.recent) placeBreakpoints(prompt, request);
    const [tokens, limit] = [inputTokensOf(prompt), contextTokens ?? model.contextTokens];
    if (tokens > limit) throw contextOverflow(tokens, limit);
    return prompt;
  },

  completion(prompt, completion) {
    const { cacheRead, cacheWrite, thinking } = completion.usage;
    const body = chatCompletion(prompt, completion);
    const writes = openAiModel(prompt.model).recent ? { cache_write_tokens: cacheWrite } : {};
    const usage = {
      ...body.usage,
      prompt_tokens_details: { cached_tokens: cacheRead, ...writes },
      completion_tokens_details: { reasoning_tokens: thinking },
    };
    return { ...body, usage, service_tier: 'default' };
  },

  faults: {
    'rate-limit': new ApiError(429, 'Rate limit reached on requests per min (RPM). Please try again later.', {
      type: 'requests',
      code: 'rate_limit_exceeded',
    }),
    'request-too-large': new ApiError(429, 'Request too large on tokens per min (TPM): Limit 30000, Requested 45000.', {
      type: 'tokens',
      code: 'rate_limit_exceeded',
    }),
    overloaded: new ApiError(503, 'The server is overloaded. Please try again later.', {
      code: 'server_is_overloaded',
    }),
    'server-error': new ApiError(500, 'The server had an error while processing your request.'),
    'no-credit': new ApiError(429, 'You have no credits remaining. Please check your plan and billing details.', {
      type: 'insufficient_quota',
      code: 'credit_balance_exhausted',
    }),
    'spend-limit': new ApiError(429, 'Your project has reached its spend limit.', {
      type: 'insufficient_quota',
      code: 'project_spend_limit_exceeded',
    }),
    'revoked-key': new ApiError(401, 'Incorrect API key provided.', { code: 'invalid_api_key' }),
    'output-limit': new ApiError(
      400,
      'Could not finish the message because max_tokens or model output limit was reached. Please try again with higher max_tokens.',
    ),
    unverified: new ApiError(400, 'Your organization must be verified to go on.'),
    'context-overflow': contextOverflow(130_000, 128_000),
    'schema-refused': invalidSchema('response', 'the schema is not supported.'),
  },

  error({ status, message, details: { type, param = null, code = null } }) {
    const usual = status >= 500 ? 'server_error' : 'invalid_request_error';
    return { status, body: { error: { message, type: type ?? usual, param, code } } };
  },

  headers: () => ({
    'x-request-id': newId('req_'),
    'x-ratelimit-limit-requests': '30000',
    'x-ratelimit-remaining-requests': '29999',
    'x-ratelimit-reset-requests': '2ms',
    'x-ratelimit-limit-tokens': '180000000',
    'x-ratelimit-remaining-tokens': '179990000',
    'x-ratelimit-reset-tokens': '1s',
  }),
};

/** The part of a completion that OpenAI-compatible servers share. */
export function chatCompletion({ model }: Prompt, { text, ending, usage }: Completion) {
  const message = ending === 'refused' ? { content: null, refusal: text } : { content: text, refusal: null };
  const finish_reason = ending === 'truncated' ? 'length' : 'stop';
  return {
    id: newId('chatcmpl-'),
    object: 'chat.completion',
    created: Math.floor(Date.now() / 1000),
    model,
    choices: [{ index: 0, message: { role: 'assistant', ...message }, logprobs: null, finish_reason }],
    usage: { prompt_tokens: usage.input, completion_tokens: usage.output, total_tokens: usage.input + usage.output },
  };
}

function checkParameters(request: ChatRequest, model: OpenAiModel, reasons: boolean): void {
  const { reasoning_effort: effort, messages } = request;
  const marked = messages.some(({ content }) => content.some((part) => part.prompt_cache_breakpoint));
  const unsupported = {
    max_tokens: request.max_tokens != null && model.efforts.length > 0,
    reasoning_effort: effort != null && model.efforts.length === 0,
    n: request.n != null && model.recent,
    prompt_cache_options: request.prompt_cache_options && !model.recent,
    prompt_cache_breakpoint: marked && !model.recent,
  };
  for (const [param, broken] of Object.entries(unsupported)) {
    const message = `Unsupported parameter: '${param}' is not supported with this model.`;
    if (broken) throw new ApiError(400, message, { code: 'unsupported_parameter', param });
  }
  const unsupportedValue = {
    reasoning_effort: effort != null && !model.efforts.includes(effort),
    temperature: reasons && (request.temperature ?? 1) !== 1,
    top_p: reasons && (request.top_p ?? 1) !== 1,
    max_tokens: (request.max_tokens ?? 0) > model.maxOutputTokens,
    max_completion_tokens: (request.max_completion_tokens ?? 0) > model.maxOutputTokens,
  };
  for (const [param, broken] of Object.entries(unsupportedValue)) {
    const message = `Unsupported value: '${param}' does not support ${Reflect.get(request, param)} with this model.`;
    if (broken) throw new ApiError(400, message, { code: 'unsupported_value', param });
  }
}

function checkFormat(request: ChatRequest): void {
  requireJsonWord(request);
  if (request.response_format?.type !== 'json_schema') return;
  const { name, schema, strict } = request.response_format.json_schema;
  const problem = strict && strictSchemaProblem(schema, request.model.startsWith('ft:'));
  if (problem) throw invalidSchema(name, problem);
}

/** Recent models cache where they are told to and, unless told otherwise, at the very end. */
function placeBreakpoints(prompt: Prompt, request: ChatRequest): void {
  const given = request.messages.flatMap(({ content }) => content);
  const implicit = request.prompt_cache_options?.mode !== 'explicit';
  for (const [index, part] of prompt.turns.flatMap(({ parts }) => parts).entries()) {
    part.breakpoint = given[index]?.prompt_cache_breakpoint !== undefined || (implicit && index === given.length - 1);
  }
}

function invalidSchema(name: string, problem: string): ApiError {
  return new ApiError(400, `Invalid schema for response_format '${name}': ${problem}`, { param: 'response_format' });
}

export function contextOverflow(tokens: number, limit: number): ApiError {
  const message = `This model's maximum context length is ${limit} tokens. However, your messages resulted in ${tokens} tokens.`;
  return new ApiError(400, message, { code: 'context_length_exceeded', param: 'messages' });
}
