import type OpenAI from 'openai';
import { z } from 'zod';
import { CallError, type Reply } from '../../shared/models/call.ts';
import type { Adapter } from '../adapter.ts';
import type { FoundBatch, Submission } from '../batches/batch-api.ts';
import {
  classifyBatchError,
  classifyLineError,
  classifyNotFound,
  classifySubmissionError,
  ignoreGone,
} from '../batches/classify-error.ts';
import { Connection, withId } from '../batches/connection.ts';
import { longLineShape } from '../batches/long-line.ts';
import { cancelled, oversized, type Protocol, replyOrError } from '../batches/protocol.ts';
import { responseError } from '../classify-error.ts';
import type { Endpoint } from '../endpoint.ts';
import { failure } from '../failures.ts';
import { OpenaiFiles, uploadedFile } from './files.ts';

const ENDED = ['completed', 'failed', 'expired', 'cancelled'];
const PAST_CANCELLING = [...ENDED, 'finalizing', 'cancelling'];
/** How far the clocks of the provider's own servers may differ. */
const CLOCK_SKEW_S = 600;

const batchShape = withId.extend({
  status: z.string().toLowerCase(),
  created_at: z.number(),
  input_file_id: z.string().nullish(),
  output_file_id: z.string().nullish(),
  error_file_id: z.string().nullish(),
  errors: z.object({ data: z.array(z.unknown()).nullish() }).nullish(),
  metadata: z.record(z.string(), z.unknown()).nullish(),
});
type Batch = z.output<typeof batchShape>;

const lineShape = z.object({
  custom_id: z.string(),
  response: z
    .object({ status_code: z.int(), request_id: z.string().nullish(), body: z.unknown().optional() })
    .nullish(),
  error: z.unknown().optional(),
});
const anyLineShape = longLineShape.or(lineShape);

/** OpenAI's Batch API: lines go up as a file, and come back in two, one of replies and one of errors. */
export function openaiBatches(endpoint: Endpoint, adapter: Adapter, { isAzure = false } = {}): Protocol {
  const api = new Connection(endpoint, async (options) =>
    (await import('./client.ts')).openaiClient(endpoint, options, !isAzure),
  );
  const files = new OpenaiFiles(api, isAzure);
  const url = `/v1${adapter.path}`;
  const route = (isAzure ? adapter.path : url) as OpenAI.BatchCreateParams['endpoint'];

  const retrieve = (id: string, signal: AbortSignal): Promise<Batch> =>
    api.ask(batchShape, ({ batches }) => batches.retrieve(id), signal, classifyNotFound);

  async function resultFiles(id: string, signal: AbortSignal): Promise<string[]> {
    const batch = await retrieve(id, signal).catch(ignoreGone);
    if (batch && !ENDED.includes(batch.status)) throw failure(endpoint, 'batch-not-ended', id);
    return batch ? filesOf(batch) : [];
  }

  async function start({ nonce }: Submission, file: string, signal: AbortSignal): Promise<string> {
    const request = ({ batches }: OpenAI) =>
      batches.create({ input_file_id: file, endpoint: route, completion_window: '24h', metadata: { tercet: nonce } });
    return (await api.ask(withId, request, signal, classifySubmissionError)).id;
  }

  function refusalOf(batch: Batch): CallError | undefined {
    // What a batch did before it failed is paid for, and must be read.
    if (batch.status !== 'failed' || filesOf(batch).length > 0) return undefined;
    return responseError(endpoint, undefined, batch.errors?.data, { classify: classifyBatchError });
  }

  function resultOf({ response, error }: z.output<typeof lineShape>): Reply | CallError {
    if (response?.status_code === 200 && !error) return replyOrError(adapter, response.body);
    return responseError(endpoint, response?.status_code, error ?? response?.body, {
      classify: classifyLineError,
      headers: new Headers(
        /^[\w-]+$/.test(response?.request_id ?? '') ? { 'x-request-id': response?.request_id ?? '' } : {},
      ),
    });
  }

  return {
    limits: { requests: 50_000, bytes: 200_000_000 },
    envelope: (id, body) => ({ custom_id: id, method: 'POST', url, body }),
    prepare: (submission, path, signal) => files.upload(submission, path, signal),

    async create(submission, prepared, path, signal) {
      const file = uploadedFile.parse(prepared).id;
      try {
        return await start(submission, file, signal);
      } catch (error) {
        const missed = error instanceof CallError && error.kind === 'file-not-ready';
        if (!missed || (await files.exists(file, signal))) throw error;
        await submission.checkWanted?.();
        // The upload has expired or was deleted, and no wait would bring it back.
        const [again] = await files.uploadsOf(submission, signal);
        return start(submission, again ?? (await files.upload(submission, path, signal)).id, signal);
      }
    },

    async find({ nonce }, prepared, signal) {
      const file = uploadedFile.parse(prepared);
      const page = (client: OpenAI, after?: string) => client.get('/batches', { query: { limit: 100, after } });
      const found: FoundBatch[] = [];
      for await (const { id, created_at, metadata, input_file_id } of api.list(batchShape, page, signal)) {
        if (created_at < file.created_at - CLOCK_SKEW_S) break;
        if (metadata?.tercet === nonce || input_file_id === file.id) found.unshift({ id, proved: true });
      }
      return found;
    },

    async poll(id, signal) {
      const batch = await retrieve(id, signal);
      if (!ENDED.includes(batch.status)) return { state: batch.status === 'validating' ? 'queued' : 'processing' };
      return { state: 'ended', failure: refusalOf(batch) };
    },

    async *results(id, signal) {
      for (const file of await resultFiles(id, signal)) {
        for await (const line of files.lines(file, anyLineShape, signal)) {
          yield { id: line.custom_id, result: 'isTooLong' in line ? oversized(adapter, line.usage) : resultOf(line) };
        }
      }
    },

    cancel(id, signal) {
      const cancelling = api.ask(withId, ({ batches }) => batches.cancel(id), signal);
      return cancelled(cancelling, async () => !PAST_CANCELLING.includes((await retrieve(id, signal)).status));
    },

    async cleanUp(submission, id, signal) {
      const results = id ? await resultFiles(id, signal) : [];
      for (const file of [...results, ...(await files.uploadsOf(submission, signal))]) await files.delete(file, signal);
    },
  };
}

function filesOf({ output_file_id, error_file_id }: Batch): string[] {
  return [output_file_id, error_file_id].flatMap((id) => id || []);
}
