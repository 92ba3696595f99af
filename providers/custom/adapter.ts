import { z } from 'zod';
import { messageOf } from '../../shared/errors.ts';
import { CallError, ERROR_ACTIONS } from '../../shared/models/call.ts';
import { type Adapter, plainTurn, tokenCount } from '../adapter.ts';
import type { Endpoint } from '../endpoint.ts';
import { redactedLine } from '../failures.ts';
import type { CustomContext, CustomProvider, CustomRequest } from './types.ts';

const customReply = z.object({
  text: z.string(),
  finish: z.enum(['complete', 'truncated', 'refused']).default('complete'),
  usage: z
    .object({
      input: tokenCount,
      output: tokenCount,
      cachedInput: tokenCount.default(0),
      cacheWrite: tokenCount.default(0),
    })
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

export function contextOf({ baseUrl, key }: Endpoint, signal: AbortSignal): CustomContext {
  return { signal, baseUrl, apiKey: key };
}

export function errorOf(endpoint: Endpoint, thrown: unknown): CallError {
  const { verdict, kind, retryAfterMs } = thrownError.parse(Object(thrown));
  const message = `Provider ${endpoint.settings.provider} failed: ${redactedLine(messageOf(Object(thrown).message ?? thrown), endpoint)}.`;
  return new CallError(verdict, kind, message, retryAfterMs);
}

export function customAdapter(endpoint: Endpoint, exported: CustomProvider): Adapter {
  const { provider, model, maxOutputTokens, params } = endpoint.settings;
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
        return await exported(body as unknown as CustomRequest, contextOf(endpoint, signal));
      } catch (error) {
        throw errorOf(endpoint, error);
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
