import { z } from 'zod';
import { sentFile } from '../attachments.ts';
import { bearerOf, type Dialect } from '../dialect.ts';
import { ApiError, newId } from '../http.ts';
import { inputTokensOf, type Prompt } from '../tokens.ts';

export const INVALID_ARGUMENT = new ApiError(400, 'Request contains an invalid argument.');
const MODELS = /^gemini-(3\.5-flash-lite|3\.8-flash|3\.1-pro|4-argon)$/;
const THINKING_TOKENS = 16;
const NAMES = {
  400: 'INVALID_ARGUMENT',
  401: 'UNAUTHENTICATED',
  403: 'PERMISSION_DENIED',
  404: 'NOT_FOUND',
  429: 'RESOURCE_EXHAUSTED',
  500: 'INTERNAL',
  503: 'UNAVAILABLE',
};
export const GRPC_CODES = { 400: 3, 401: 16, 403: 7, 404: 5, 413: 3, 429: 8, 500: 13, 503: 14 };

/** It knows no `$ref`, no `additionalProperties` and no list of types. */
const schema = z.strictObject({
  type: z.enum(['STRING', 'NUMBER', 'INTEGER', 'BOOLEAN', 'ARRAY', 'OBJECT']).optional(),
  description: z.string().optional(),
  nullable: z.boolean().optional(),
  enum: z.array(z.string()).optional(),
  required: z.array(z.string()).optional(),
  propertyOrdering: z.array(z.string()).optional(),
  get items() {
    return schema.optional();
  },
  get anyOf() {
    return z.array(schema).optional();
  },
  get properties() {
    return z
      .record(z.string(), schema)
      .refine((all) => Object.keys(all).length > 0)
      .optional();
  },
});

const mimeType = z.enum(['application/pdf', 'image/png', 'image/jpeg', 'image/webp']);
const parts = z
  .array(
    z.union([
      z.strictObject({ text: z.string().min(1) }),
      z.strictObject({ inlineData: z.strictObject({ mimeType, data: z.string() }) }),
    ]),
  )
  .min(1);
const contentRequest = z.strictObject({
  /** From the URL. */
  model: z.string(),
  contents: z.array(z.strictObject({ role: z.enum(['user', 'model']), parts })).min(1),
  systemInstruction: z.strictObject({ parts }).optional(),
  generationConfig: z
    .strictObject({
      responseMimeType: z.literal('application/json').optional(),
      responseSchema: schema.optional(),
      maxOutputTokens: z.int().min(1).max(65_536).optional(),
      temperature: z.number().optional(),
      thinkingConfig: z.looseObject({}).optional(),
    })
    .refine((config) => Object.keys(config).length > 0)
    .optional(),
  labels: z.record(z.string(), z.string().regex(/^[a-z0-9_-]{0,63}$/)).optional(),
});

const overflow = (tokens, limit) =>
  new ApiError(400, `The input token count exceeds the maximum number of tokens allowed ${limit}: ${tokens}.`);
const quota = (quotaId, retryDelay) => ({
  more: [
    { '@type': 'type.googleapis.com/google.rpc.QuotaFailure', violations: [{ quotaId }] },
    { '@type': 'type.googleapis.com/google.rpc.RetryInfo', retryDelay },
  ],
});
const OVER_QUOTA = 'You exceeded your current quota, please check your plan and billing details.';

export const google: Dialect = {
  provider: 'google',

  authorize(headers, apiKey) {
    const key = headers['x-goog-api-key'];
    if (!key || (apiKey !== undefined && key !== apiKey)) throw google.faults['revoked-key'];
  },

  read(body, { contextTokens = 1_048_576 }) {
    const { data: request, error } = contentRequest.safeParse(body);
    if (!request) {
      const [{ path, keys = [], message }] = error.issues;
      throw new ApiError(
        400,
        `Invalid JSON payload received. Unknown name "${[...path, ...keys].join('.')}": ${message}`,
      );
    }
    if (!MODELS.test(request.model))
      throw new ApiError(404, `models/${request.model} is not found for API version v1beta.`);
    const turns = [
      ...(request.systemInstruction ? [{ role: 'system', ...request.systemInstruction }] : []),
      ...request.contents,
    ];
    const prompt: Prompt = {
      model: request.model,
      turns: turns.map(({ role, parts: given }) => ({
        role: role === 'model' ? 'assistant' : role,
        parts: given.map(({ text, inlineData }) => ({
          text,
          file: inlineData && fileOf(inlineData),
          breakpoint: true,
        })),
      })),
      schema: request.generationConfig?.responseSchema,
      minCachedTokens: 2048,
      maxOutputTokens: request.generationConfig?.maxOutputTokens ?? Infinity,
      thinkingTokens: THINKING_TOKENS,
    };
    if (inputTokensOf(prompt) > contextTokens) throw overflow(inputTokensOf(prompt), contextTokens);
    return prompt;
  },

  /** Empty lists and zeros are left out. */
  completion({ model }, { text, ending, usage }) {
    const content =
      ending !== 'refused' && text ? { role: 'model', parts: [{ text: 'Hmm.', thought: true }, { text }] } : undefined;
    const counts = {
      promptTokenCount: usage.input,
      cachedContentTokenCount: usage.cacheRead,
      candidatesTokenCount: usage.output - usage.thinking,
      thoughtsTokenCount: usage.thinking,
    };
    return {
      candidates: [
        { content, finishReason: { finished: 'STOP', truncated: 'MAX_TOKENS', refused: 'RECITATION' }[ending] },
      ],
      usageMetadata: Object.fromEntries(Object.entries(counts).filter(([, count]) => count > 0)),
      modelVersion: model,
      responseId: newId(''),
    };
  },

  faults: {
    'rate-limit': new ApiError(429, OVER_QUOTA, quota('GenerateRequestsPerMinutePerProjectPerModel', '0.05s')),
    'request-too-large': new ApiError(400, 'Request payload size exceeds the limit: 104857600 bytes.'),
    overloaded: new ApiError(503, 'The model is overloaded. Please try again later.'),
    'server-error': new ApiError(500, 'An internal error has occurred.'),
    'no-credit': new ApiError(429, 'Your prepayment credits are depleted.'),
    'spend-limit': new ApiError(429, 'Your project has exceeded its monthly spending cap.'),
    'daily-quota': new ApiError(429, OVER_QUOTA, quota('GenerateRequestsPerDayPerProjectPerModel-FreeTier', '38s')),
    'revoked-key': new ApiError(400, 'API key expired. Please renew the API key.', {
      more: [{ reason: 'API_KEY_INVALID' }],
    }),
    'context-overflow': overflow(2_000_000, 1_048_576),
    'schema-refused': INVALID_ARGUMENT,
  },

  error: ({ status, message, details: { type, more } }) => ({
    status,
    body: { error: { code: status, message, status: type ?? NAMES[status], details: more } },
  }),
  headers: () => ({}),
};

export const vertex: Dialect = {
  ...google,
  provider: 'vertex',
  authorize(headers, apiKey) {
    const token = bearerOf(headers);
    if (!token || (apiKey !== undefined && token !== apiKey)) throw vertex.faults['revoked-key'];
  },
  faults: { ...google.faults, 'revoked-key': new ApiError(401, 'Request had invalid authentication credentials.') },
};

function fileOf({ mimeType: type, data }) {
  try {
    return sentFile(type, data);
  } catch {
    throw INVALID_ARGUMENT;
  }
}
