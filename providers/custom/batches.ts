import { z } from 'zod';
import { TercetError } from '../../shared/errors.ts';
import { CallError } from '../../shared/models/call.ts';
import type { Adapter } from '../adapter.ts';
import { chunksOf, readLines } from '../batches/lines.ts';
import { labelOf, type Protocol, replyOrError } from '../batches/protocol.ts';
import type { Endpoint } from '../endpoint.ts';
import { requireKey } from '../failures.ts';
import { contextOf, errorOf } from './adapter.ts';
import type { CustomBatches, CustomContext, CustomRequest } from './types.ts';

const NEEDED = ['create', 'find', 'poll', 'results', 'cancel'] as const;
const line = z.object({ id: z.string(), request: z.custom<CustomRequest>() });
const id = z.string().min(1);

export function customBatches(endpoint: Endpoint, adapter: Adapter, batches: CustomBatches): Protocol {
  const { provider } = endpoint.settings;
  const lacking = NEEDED.filter((name) => typeof batches[name] !== 'function');
  if (lacking.length > 0)
    throw new TercetError('usage', `The batches of provider ${provider} lack the functions ${lacking.join(', ')}.`);

  async function ask<Answer>(
    name: string,
    shape: z.ZodType<Answer>,
    signal: AbortSignal,
    work: (context: CustomContext) => unknown,
  ): Promise<Answer> {
    signal.throwIfAborted();
    requireKey(endpoint);
    const answer = await (async () => work(contextOf(endpoint, signal)))().catch((error: unknown) => {
      throw signal.aborted ? signal.reason : errorOf(endpoint, error);
    });
    const { data, error } = shape.safeParse(answer);
    // A batch may be out by now, so the job keeps its place.
    if (error)
      throw new CallError(
        name === 'create' ? 'retry' : 'pause',
        'bad-provider',
        `Provider ${provider}: batches.${name} gave no usable answer (${error.issues[0]?.message}).`,
      );
    return data;
  }

  const poll: Protocol['poll'] = async (batch, signal) => ({
    state: await ask('poll', z.enum(['queued', 'processing', 'ended']), signal, (context) =>
      batches.poll(batch, context),
    ),
  });

  return {
    limits: { requests: 50_000, bytes: 100_000_000, ...batches.limits },
    envelope: (key, request) => ({ id: key, request }),
    prepare: async () => 'nothing',
    create: (submission, _prepared, path, signal) =>
      ask('create', id, signal, (context) =>
        batches.create(labelOf(submission), readLines(chunksOf(path), line, Infinity), context),
      ),

    async find(submission, _prepared, signal) {
      const found = await ask('find', id.nullish(), signal, (context) => batches.find(labelOf(submission), context));
      return found ? [{ id: found, proved: true }] : [];
    },

    poll,

    async *results(batch, signal) {
      try {
        for await (const { id: key, reply, error } of batches.results(batch, contextOf(endpoint, signal))) {
          yield { id: key, result: error === undefined ? replyOrError(adapter, reply) : errorOf(endpoint, error) };
        }
      } catch (error) {
        throw signal.aborted ? signal.reason : errorOf(endpoint, error);
      }
    },

    async cancel(batch, signal) {
      await ask('cancel', z.unknown(), signal, (context) => batches.cancel(batch, context));
    },

    async cleanUp(_submission, batch, signal) {
      if (batch) await ask('cleanUp', z.unknown(), signal, (context) => batches.cleanUp?.(batch, context));
    },
  };
}
