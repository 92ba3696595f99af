import type Anthropic from '@anthropic-ai/sdk';
import { z } from 'zod';
import type { CallError, Reply } from '../../shared/models/call.ts';
import { type Adapter, DOWNLOAD } from '../adapter.ts';
import type { FoundBatch, Submission } from '../batches/batch-api.ts';
import { classifyLineError, classifyNotFound, classifySubmissionError, ignoreGone } from '../batches/classify-error.ts';
import { Connection, withId } from '../batches/connection.ts';
import { listBody } from '../batches/lines.ts';
import { longLineShape } from '../batches/long-line.ts';
import { cancelled, oversized, type Protocol, replyOrError } from '../batches/protocol.ts';
import { responseError } from '../classify-error.ts';
import type { Endpoint, ErrorClassifier } from '../endpoint.ts';
import { failure } from '../failures.ts';

const BATCHES = '/v1/messages/batches';

const withIdAndDate = withId.extend({ created_at: z.string() });
/** The newest batch at the time. Its date is by the provider's clock, and still serves when the batch is deleted. */
const preparation = z.object({ newest: withIdAndDate.nullable() });

const batchShape = withIdAndDate.extend({
  processing_status: z.string(),
  request_counts: z.record(z.string(), z.number()),
  archived_at: z.string().nullish(),
  results_url: z.string().nullish(),
});
type Batch = z.output<typeof batchShape>;

const lineShape = z.object({
  custom_id: z.string(),
  result: z.object({ type: z.string(), message: z.unknown().optional(), error: z.unknown().optional() }),
});
type Line = z.output<typeof lineShape>;
const anyLineShape = longLineShape.or(lineShape);

/** The batch has just said that its results exist. If they were archived since, it will say so next time. */
const classifyDownloadError: ErrorClassifier = ({ status }) => (status === 404 ? 'bad-response' : undefined);

/** Anthropic's Message Batches. A batch carries no label, so only the ids in its results prove whose it is. */
export function anthropicBatches(endpoint: Endpoint, adapter: Adapter): Protocol {
  const api = new Connection(endpoint, async (options) =>
    (await import('./client.ts')).anthropicClient(endpoint, options),
  );

  const retrieve = (id: string, signal: AbortSignal): Promise<Batch> =>
    api.ask(batchShape, ({ messages }) => messages.batches.retrieve(id), signal, classifyNotFound);

  const newestFirst = (limit: number, signal: AbortSignal, classify?: ErrorClassifier): AsyncGenerator<Batch> =>
    api.list(batchShape, (client, after_id) => client.get(BATCHES, { query: { limit, after_id } }), signal, classify);

  async function* linesOf(batch: Batch, signal: AbortSignal): AsyncGenerator<z.output<typeof anyLineShape>> {
    if (!hasEnded(batch)) throw failure(endpoint, 'batch-not-ended', batch.id);
    if (batch.archived_at) return;
    const request = (client: Anthropic) =>
      client.get(resultsUrl(endpoint, batch), { headers: { accept: DOWNLOAD } }).asResponse();
    yield* api.download(anyLineShape, request, signal, classifyDownloadError);
  }

  async function belongsTo({ nonce }: Submission, batch: Batch, signal: AbortSignal): Promise<boolean> {
    for await (const { custom_id } of linesOf(batch, signal)) if (custom_id.startsWith(nonce)) return true;
    return false;
  }

  function resultOf({ type, message, error }: Line['result']): Reply | CallError {
    if (type === 'succeeded') return replyOrError(adapter, message);
    if (type === 'expired') return failure(endpoint, 'expired');
    if (type === 'canceled') return failure(endpoint, 'cancelled');
    return responseError(endpoint, undefined, error, { classify: classifyLineError });
  }

  return {
    limits: { requests: 100_000, bytes: 256_000_000 },
    envelope: (id, params) => ({ custom_id: id, params }),

    async prepare(_submission, _path, signal) {
      for await (const newest of newestFirst(1, signal, classifySubmissionError)) return preparation.parse({ newest });
      return { newest: null };
    },

    async create(_submission, _prepared, path, signal) {
      // The SDK's `batches.create` would need every request in memory.
      const { length, chunks } = await listBody(path, 'requests');
      const headers = { 'content-type': 'application/json', 'content-length': String(length) };
      const request = (client: Anthropic) => client.post(BATCHES, { body: chunks, headers });
      return (await api.ask(withId, request, signal, classifySubmissionError)).id;
    },

    async find(submission, prepared, signal) {
      const { newest } = preparation.parse(prepared);
      const found: FoundBatch[] = [];
      for await (const batch of newestFirst(100, signal)) {
        if (newest && (batch.id === newest.id || Date.parse(batch.created_at) < Date.parse(newest.created_at))) break;
        if (sizeOf(batch) !== submission.calls) continue;
        const proved = hasEnded(batch);
        if (!proved || (await belongsTo(submission, batch, signal))) found.unshift({ id: batch.id, proved });
      }
      return found;
    },

    poll: async (id, signal) => ({ state: hasEnded(await retrieve(id, signal)) ? 'ended' : 'processing' }),

    async *results(id, signal) {
      const batch = await retrieve(id, signal).catch(ignoreGone);
      if (!batch) return;
      for await (const line of linesOf(batch, signal)) {
        yield {
          id: line.custom_id,
          result: 'isTooLong' in line ? oversized(adapter, line.usage) : resultOf(line.result),
        };
      }
    },

    cancel(id, signal) {
      const cancelling = api.ask(withId, ({ messages }) => messages.batches.cancel(id), signal);
      return cancelled(cancelling, async () => (await retrieve(id, signal)).processing_status === 'in_progress');
    },

    /** Left alone, a batch would keep the documents at the provider for 29 days. */
    async cleanUp(submission, id, signal) {
      const batch = id ? await retrieve(id, signal).catch(ignoreGone) : undefined;
      if (!batch || !(await belongsTo(submission, batch, signal))) return;
      const request = ({ messages }: Anthropic) => messages.batches.delete(batch.id);
      await api.ask(withId, request, signal, classifyNotFound).catch(ignoreGone);
    },
  };
}

function hasEnded({ processing_status }: Batch): boolean {
  return processing_status === 'ended';
}

function sizeOf({ request_counts }: Batch): number {
  return Object.values(request_counts).reduce((sum, count) => sum + count, 0);
}

/** The key goes with the request, so a URL that leads elsewhere, as it does behind a gateway, is not followed. */
function resultsUrl({ baseUrl }: Endpoint, { id, results_url }: Batch): string {
  const named = results_url && URL.canParse(results_url) ? new URL(results_url).href : '';
  return named.startsWith(`${baseUrl}/`) ? named : `${BATCHES}/${encodeURIComponent(id.toWellFormed())}/results`;
}
