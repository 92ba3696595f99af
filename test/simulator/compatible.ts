import { bearerOf, type Dialect } from './dialect.ts';
import { ApiError } from './http.ts';
import { commonRequest, lenientRequest, parse, promptOf, requireJsonWord } from './openai/chat-request.ts';
import { chatCompletion, contextOverflow, openai } from './openai/dialect.ts';
import { CHARACTERS_PER_TOKEN, inputTokensOf, type Prompt, tokensOf } from './tokens.ts';

const OLLAMA_WINDOW = 4096;
const GEMINI_STATUS: Record<number, string> = {
  400: 'INVALID_ARGUMENT',
  404: 'NOT_FOUND',
  429: 'RESOURCE_EXHAUSTED',
  500: 'INTERNAL',
  503: 'UNAVAILABLE',
};

const generic: Dialect = {
  ...openai,
  provider: 'compatible',
  authorize() {},
  read(body, { contextTokens = Number.POSITIVE_INFINITY }) {
    const prompt = promptOf(parse(lenientRequest, body));
    if (inputTokensOf(prompt) > contextTokens) throw contextOverflow(inputTokensOf(prompt), contextTokens);
    return prompt;
  },
  completion: chatCompletion,
  faults: { ...openai.faults, 'request-too-large': new ApiError(413, 'Request entity too large.') },
  headers: () => ({}),
};

const hosted: Dialect = {
  ...generic,
  authorize(headers, apiKey) {
    if (apiKey !== undefined && bearerOf(headers) !== apiKey) throw this.faults['revoked-key'];
  },
};

/** Refuses unknown fields, wraps errors in an array, and counts thinking only in the total. */
const gemini: Dialect = {
  ...hosted,
  read(body, context) {
    parse(commonRequest, body);
    return { ...generic.read(body, context), thinkingTokens: 16 };
  },
  completion(prompt, completion) {
    const body = chatCompletion(prompt, completion);
    const { output, thinking } = completion.usage;
    return { ...body, usage: { ...body.usage, completion_tokens: output - thinking } };
  },
  faults: { ...generic.faults, 'revoked-key': new ApiError(400, 'API key not valid. Please pass a valid API key.') },
  error: ({ status, message }) => ({
    status,
    body: [{ error: { code: status, message, status: GEMINI_STATUS[status] ?? 'UNKNOWN' } }],
  }),
};

/** Takes text and `json_object` only, and sends blank lines ahead of the body, as it does under load. */
const deepseek: Dialect = {
  ...hosted,
  read(body, context) {
    const prompt = generic.read(body, context);
    if (prompt.turns.some(({ parts }) => parts.some(({ file }) => file))) {
      throw new ApiError(400, 'Failed to deserialize the JSON body: unknown variant `image_url`, expected `text`');
    }
    if (prompt.schema) throw deepseek.faults['schema-refused'];
    requireJsonWord(parse(lenientRequest, body));
    return prompt;
  },
  completion(prompt, completion) {
    const body = chatCompletion(prompt, completion);
    const { input, cacheRead } = completion.usage;
    const usage = { ...body.usage, prompt_cache_hit_tokens: cacheRead, prompt_cache_miss_tokens: input - cacheRead };
    return `\n\n${JSON.stringify({ ...body, usage })}`;
  },
  faults: {
    ...generic.faults,
    'no-credit': new ApiError(402, 'Insufficient Balance'),
    'schema-refused': new ApiError(400, 'This response_format type is unavailable now'),
  },
};

/** Reads only `max_tokens`, takes no files, and silently drops the start of a prompt that overflows its window. */
const ollama: Dialect = {
  ...generic,
  read(body, { contextTokens = OLLAMA_WINDOW }) {
    const request = parse(lenientRequest, body);
    if (request.messages.some(({ content }) => content.some((part) => part.type === 'file'))) {
      throw new ApiError(400, 'invalid message format');
    }
    const prompt = promptOf({ ...request, max_completion_tokens: undefined });
    if (inputTokensOf(prompt) > contextTokens) keepEnd(prompt, Math.floor(contextTokens / 2));
    return prompt;
  },
};

/** Its error codes are numbers. */
const openrouter: Dialect = {
  ...hosted,
  faults: {
    ...generic.faults,
    'no-credit': new ApiError(402, 'Insufficient credits.'),
    'spend-limit': new ApiError(402, 'This key has reached its credit limit.'),
    overloaded: new ApiError(502, 'Provider returned error'),
  },
  error: ({ status, message }) => ({ status, body: { error: { code: status, message, metadata: {} } } }),
};

function keepEnd(prompt: Prompt, tokens: number): void {
  let left = tokens;
  for (const part of prompt.turns.flatMap(({ parts }) => parts).reverse()) {
    part.text = left > 0 ? part.text?.slice(-left * CHARACTERS_PER_TOKEN) : '';
    left -= tokensOf(part.text);
  }
}

export const FLAVOURS = { generic, gemini, deepseek, ollama, openrouter };
export type Flavour = keyof typeof FLAVOURS;
