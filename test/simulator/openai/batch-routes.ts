import { z } from 'zod';
import type { BatchHost } from '../batch.ts';
import type { Dialect } from '../dialect.ts';
import { ApiError, after, jsonOf, page, pageSize, type Request, type Route } from '../http.ts';
import { OPENAI_LIMITS } from '../limits.ts';
import { OpenAiBatch } from './batch.ts';
import { type BatchInput, inputError, readInput } from './batch-input.ts';
import { parse } from './chat-request.ts';
import type { Files } from './files.ts';
import { responsesOf } from './responses.ts';

const HOUR = 60 * 60 * 1000;

const creationRequest = z.strictObject({
  input_file_id: z.string(),
  endpoint: z.string().regex(/\/(chat\/completions|responses)$/),
  completion_window: z.literal('24h'),
  metadata: z
    .record(z.string().max(64), z.string().max(512))
    .refine((metadata) => Object.keys(metadata).length <= 16, 'at most 16 pairs')
    .nullish(),
  output_expires_after: z
    .strictObject({ anchor: z.literal('created_at'), seconds: z.int().min(3600).max(2_592_000) })
    .optional(),
});

export function openAiBatchRoutes(host: BatchHost, files: Files, chat: Dialect): Route[] {
  const isAzure = chat.provider === 'azure';
  const all = () => host.batches.filter((batch) => batch instanceof OpenAiBatch && batch.provider === chat.provider);
  const limit = (name: keyof typeof OPENAI_LIMITS) => host.limits[name] ?? OPENAI_LIMITS[name];

  function find({ id }: Request): OpenAiBatch {
    const batch = all().find((batch) => batch.id === id);
    if (!batch) throw new ApiError(404, `No batch found with id '${id}'.`);
    return batch;
  }

  function create(request: Request) {
    const creation = parse(creationRequest, jsonOf(request));
    const file = files.get(creation.input_file_id);
    if (!file || file.misses-- > 0) {
      throw new ApiError(400, `Cannot find file ${creation.input_file_id}.`, { param: 'file_id' });
    }
    if (file.purpose !== 'batch')
      throw new ApiError(400, "The file's purpose must be 'batch'.", { param: 'input_file_id' });
    if (all().filter(({ createdAt }) => createdAt > Date.now() - HOUR).length >= limit('batchesPerHour')) {
      const message = `Rate limit reached on batches created per hour: Limit ${limit('batchesPerHour')}.`;
      throw new ApiError(429, message, { type: 'requests', code: 'rate_limit_exceeded' });
    }
    const { endpoint } = creation;
    if (endpoint.startsWith('/v1') === isAzure) throw new ApiError(400, 'Invalid endpoint.', { param: 'endpoint' });
    const input = readInput(file.content, limit('batchRequests'), isAzure ? `/v1${endpoint}` : endpoint, isAzure);
    checkEnqueuedTokens(input);
    const batch = new OpenAiBatch(
      input,
      creation,
      files,
      host,
      request.headers,
      endpoint.endsWith('responses') ? responsesOf(chat) : chat,
    );
    host.batches.push(batch);
    for (const { message } of input.errors)
      host.refused.push({ provider: 'openai', status: 200, message, batch: batch.id });
    return { body: batch.toJSON() };
  }

  /** Judged by what is enqueued at creation, but told only when the batch is next moved. */
  function checkEnqueuedTokens(input: BatchInput): void {
    const enqueued = all()
      .filter((other) => !other.ended && other.input.errors.length === 0 && other.input.model === input.model)
      .reduce((sum, other) => sum + other.input.tokens, 0);
    if (enqueued + input.tokens <= limit('enqueuedTokens')) return;
    const message =
      `Enqueued token limit reached for ${input.model} in organization org-simulator. ` +
      `Limit: ${limit('enqueuedTokens').toLocaleString('en-US')} enqueued tokens. ` +
      'Please try again once some in_progress batches have been completed.';
    input.errors.push(inputError('token_limit_exceeded', message));
  }

  function list(request: Request) {
    const size = pageSize(request, 20, 100);
    const rest = after(all().reverse(), request.url.searchParams.get('after')).filter((batch) =>
      batch.showsInListing(),
    );
    return { body: { object: 'list', ...page(rest.slice(0, size), rest.length > size) } };
  }

  function cancel(request: Request) {
    const batch = find(request);
    if (batch.ended || batch.status === 'finalizing') {
      throw new ApiError(409, `Cannot cancel a batch with status '${batch.status}'.`);
    }
    batch.cancelledAt ??= Date.now();
    return { body: batch.toJSON() };
  }

  return [
    [/^POST \/v1\/batches$/, 'create-batch', create],
    [/^GET \/v1\/batches$/, 'list-batches', list],
    [/^GET \/v1\/batches\/([^/]+)$/, 'get-batch', async (request) => ({ body: await find(request).poll() })],
    [/^POST \/v1\/batches\/([^/]+)\/cancel$/, 'cancel-batch', cancel],
  ];
}
