import { z } from 'zod';
import { messageOf, TercetError } from '../../shared/errors.ts';
import type { JsonObject } from '../../shared/json/json.ts';
import { CallError, ERROR_ACTIONS, type Message, type Reply } from '../../shared/models/call.ts';
import { type Adapter, plainTurn } from '../adapter.ts';
import type { Endpoint } from '../endpoint.ts';
import { redactedLine } from '../failures.ts';

/**
 * A provider of your own, named as `provider: ./file.ts#name`. It makes one attempt. To say what a failure means,
 * throw an error with a `verdict`, and perhaps a `kind` and `retryAfterMs`; any other error is retried.
 */
export type CustomProvider = (
  request: {
    model: string;
    /** Already asks for JSON and shows the schema, when there is one. */
    system: string;
    messages: Message[];
    /** Plain JSON Schema, for a service that can enforce it. */
    schema?: JsonObject;
    revision: number;
    maxOutputTokens?: number;
    params: JsonObject;
  },
  context: { signal: AbortSignal; baseUrl?: string; apiKey?: string },
) => CustomReply | Promise<CustomReply>;

type CustomReply =
  | string
  | {
      text: string;
      finish?: Exclude<Reply['finish'], 'oversized'>;
      usage?: { input: number; output: number; cachedInput?: number; cacheWrite?: number } | null;
    };

const tokens = z.int().nonnegative();

const customReply = z.object({
  text: z.string(),
  finish: z.enum(['complete', 'truncated', 'refused']).default('complete'),
  usage: z
    .object({ input: tokens, output: tokens, cachedInput: tokens.default(0), cacheWrite: tokens.default(0) })
    .refine((usage) => usage.cachedInput + usage.cacheWrite <= usage.input, 'input must include the cached tokens')
    .nullable()
    .default(null),
});

// Read by shape, so that a provider needs no import from tercet.
const thrownError = z.object({
  verdict: z.enum(ERROR_ACTIONS).catch('retry'),
  kind: z.string().catch('provider-error'),
  retryAfterMs: z.number().nonnegative().optional().catch(undefined),
});

export function customAdapter(endpoint: Endpoint, exported: unknown): Adapter {
  const { provider, model, maxOutputTokens, params } = endpoint.settings;
  if (typeof exported !== 'function') {
    throw new TercetError('usage', `Provider ${provider} must be a function from a request to the reply's text.`);
  }
  return {
    support: { dialect: 'plain', lacksJsonMode: true },

    body: ({ system, messages, format, revision }) => ({
      model,
      system,
      messages: messages.map(plainTurn),
      ...(format?.mode === 'schema' && { schema: format.schema }),
      revision,
      ...(maxOutputTokens && { maxOutputTokens }),
      params,
    }),

    connect: async () => async (body, signal) => {
      try {
        return await exported(body, { signal, baseUrl: endpoint.baseUrl, apiKey: endpoint.key });
      } catch (error) {
        const { verdict, kind, retryAfterMs } = thrownError.parse(Object(error));
        const message = `Provider ${provider} failed: ${redactedLine(messageOf(error), endpoint)}.`;
        throw new CallError(verdict, kind, message, retryAfterMs);
      }
    },

    reply(returned) {
      const { data, error } = customReply.safeParse(typeof returned === 'string' ? { text: returned } : returned);
      if (data) return data;
      const faults = error.issues.map(({ path, message }) => [...path, message].join(': ')).join('; ');
      const message = `Provider ${provider} returned no reply (${faults}): return a string or { text, finish, usage }.`;
      throw new CallError('fail-job', 'bad-provider', message);
    },
  };
}
