import { z } from 'zod';
import type { BatchHost } from '../batch.ts';
import { ApiError, after, jsonOf, page, pageSize, type Request, type Route } from '../http.ts';
import { ANTHROPIC_LIMITS } from '../limits.ts';
import { AnthropicBatch } from './batch.ts';
import { anthropic } from './dialect.ts';
import { parse } from './messages-request.ts';

/** `params` are checked only when their request runs. */
const creationRequest = z.strictObject({
  requests: z
    .array(z.strictObject({ custom_id: z.string().regex(/^[a-zA-Z0-9_-]{1,64}$/), params: z.looseObject({}) }))
    .min(1)
    .refine((all) => new Set(all.map(({ custom_id }) => custom_id)).size === all.length, 'custom_id must be unique'),
});

export function anthropicBatchRoutes(host: BatchHost): Route[] {
  const all = () => host.batches.filter((batch) => batch instanceof AnthropicBatch);
  const limit = (name: keyof typeof ANTHROPIC_LIMITS) => host.limits[name] ?? ANTHROPIC_LIMITS[name];

  function find({ id }: Request): AnthropicBatch {
    const batch = all().find((batch) => batch.id === id && !batch.deleted);
    if (!batch) throw new ApiError(404, `No message batch with id ${id}`);
    return batch;
  }

  function create(request: Request) {
    if (request.body.length > limit('batchBytes')) throw anthropic.faults['request-too-large'];
    const { requests } = parse(creationRequest, jsonOf(request));
    if (requests.length > limit('batchRequests')) {
      throw new ApiError(400, `requests: List should have at most ${limit('batchRequests')} items`);
    }
    const queued = all().reduce((sum, batch) => sum + (batch.ended ? 0 : batch.requests.length), 0);
    if (queued + requests.length > limit('queuedRequests')) {
      throw new ApiError(429, `This would exceed your limit of ${limit('queuedRequests')} queued batch requests.`);
    }
    const lines = requests.map(({ custom_id, params }) => ({ customId: custom_id, body: params }));
    const batch = new AnthropicBatch(lines, host, request);
    host.batches.push(batch);
    return { body: batch.toJSON() };
  }

  /** Newest first, also on a page of the batches that are newer than `before_id`. */
  function list(request: Request) {
    const size = pageSize(request, 20, 1000);
    const before = request.url.searchParams.get('before_id');
    const beyond = before ? after(all(), before) : after(all().reverse(), request.url.searchParams.get('after_id'));
    const rest = beyond.filter((batch) => !batch.deleted && batch.showsInListing());
    const nearest = rest.slice(0, size);
    return { body: page(before ? nearest.reverse() : nearest, rest.length > size) };
  }

  function cancel(request: Request) {
    const batch = find(request);
    if (batch.ended) throw new ApiError(400, `Batch ${batch.id} has already ended and cannot be canceled.`);
    batch.cancelledAt ??= Date.now();
    return { body: batch.toJSON() };
  }

  function download(request: Request) {
    const batch = find(request);
    if (!batch.ended || batch.archivedAt) throw new ApiError(404, `Batch ${batch.id} has no available results.`);
    return { body: batch.content, headers: { 'content-type': 'application/x-jsonl' } };
  }

  function remove(request: Request) {
    const batch = find(request);
    if (!batch.ended) throw new ApiError(400, `Batch ${batch.id} cannot be deleted until it has ended.`);
    batch.deleted = true;
    return { body: { id: batch.id, type: 'message_batch_deleted' } };
  }

  return [
    [/^POST \/v1\/messages\/batches$/, 'create-batch', create],
    [/^GET \/v1\/messages\/batches$/, 'list-batches', list],
    [/^GET \/v1\/messages\/batches\/([^/]+)$/, 'get-batch', async (request) => ({ body: await find(request).poll() })],
    [/^POST \/v1\/messages\/batches\/([^/]+)\/cancel$/, 'cancel-batch', cancel],
    [/^GET \/v1\/messages\/batches\/([^/]+)\/results$/, 'download', download],
    [/^DELETE \/v1\/messages\/batches\/([^/]+)$/, 'delete-batch', remove],
  ];
}
