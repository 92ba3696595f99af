import { stat } from 'node:fs/promises';
import { z } from 'zod';
import type { Adapter } from '../adapter.ts';
import type { FoundBatch, Submission } from '../batches/batch-api.ts';
import { classifyBatchError, classifySubmissionError, ignoreGone } from '../batches/classify-error.ts';
import { answerOf, Connection } from '../batches/connection.ts';
import { chunksOf } from '../batches/lines.ts';
import { longLineShape } from '../batches/long-line.ts';
import { cancelled, labelOf, oversized, type Protocol, replyOrError } from '../batches/protocol.ts';
import { responseError } from '../classify-error.ts';
import type { Endpoint } from '../endpoint.ts';
import { failure } from '../failures.ts';
import { Rest } from '../rest.ts';
import { classifyCreation, classifyMissing, classifyUndeleted } from './errors.ts';

const ENDED = /_(SUCCEEDED|FAILED|CANCELLED|EXPIRED)$/;

const output = z.object({ responsesFile: z.string().optional() }).optional();
const operation = z.object({
  name: z.string().regex(/^batches\/[\w-]+$/),
  metadata: z.object({ displayName: z.string().optional(), state: z.string().default('PENDING'), output }).prefault({}),
  response: output,
  error: z.unknown().optional(),
});
type Operation = z.output<typeof operation>;

const listing = answerOf({ operations: z.array(operation).default([]), nextPageToken: z.string().optional() });
const lineShape = longLineShape.or(
  z.object({ key: z.string(), response: z.unknown().optional(), error: z.unknown().optional() }),
);

const fileOf = (submission: Submission): string => `files/${labelOf(submission)}`;
const resultsOf = ({ metadata, response }: Operation): string | undefined =>
  response?.responsesFile ?? metadata.output?.responsesFile;

/** The Gemini API's batches. The file and the batch are named after their submission, so that either is found when its id was lost. */
export function geminiBatches(
  endpoint: Endpoint,
  adapter: Adapter,
  model: string,
  credentials: Record<string, string>,
): Protocol {
  const api = new Connection(endpoint, async (options) => new Rest(endpoint, options, credentials));
  const retrieve = (id: string, signal: AbortSignal): Promise<Operation> =>
    api.ask(operation, (rest) => rest.json('GET', `/v1beta/${id}`), signal, classifyMissing);

  /** Undefined if it is gone. */
  async function ended(id: string, signal: AbortSignal): Promise<Operation | undefined> {
    const batch = await retrieve(id, signal).catch(ignoreGone);
    if (batch && !ENDED.test(batch.metadata.state)) throw failure(endpoint, 'batch-not-ended', id);
    return batch;
  }

  async function upload(rest: Rest, submission: Submission, path: string): Promise<unknown> {
    const length = String((await stat(path)).size);
    const { headers } = await rest.send('POST', '/upload/v1beta/files', {
      json: { file: { name: fileOf(submission), displayName: labelOf(submission), mimeType: 'jsonl' } },
      headers: {
        'x-goog-upload-protocol': 'resumable',
        'x-goog-upload-command': 'start',
        'x-goog-upload-header-content-length': length,
        'x-goog-upload-header-content-type': 'jsonl',
      },
    });
    const session = URL.parse(headers.get('x-goog-upload-url') ?? '');
    if (!session) return undefined;
    // Behind a gateway it names Google's own host, and the key goes with the request.
    return rest.json('POST', `/upload/v1beta/files${session.search}`, {
      stream: chunksOf(path),
      headers: { 'content-length': length, 'x-goog-upload-offset': '0', 'x-goog-upload-command': 'upload, finalize' },
    });
  }

  return {
    // It states no limit on requests.
    limits: { requests: 100_000, bytes: 2_000_000_000 },
    envelope: (id, request) => ({ key: id, request }),

    async prepare(submission, path, signal) {
      const uploaded = z.object({ file: z.object({ name: z.string() }) });
      return (await api.ask(uploaded, (rest) => upload(rest, submission, path), signal, classifySubmissionError)).file
        .name;
    },

    async create(submission, prepared, _path, signal) {
      const json = { batch: { displayName: labelOf(submission), inputConfig: { fileName: prepared } } };
      return (
        await api.ask(
          operation,
          (rest) => rest.json('POST', `${model}:batchGenerateContent`, { json }),
          signal,
          classifyCreation,
        )
      ).name;
    },

    async find(submission, _prepared, signal) {
      const found: FoundBatch[] = [];
      // Their order is not promised, so every page is read.
      for await (const { operations } of api.pages(
        listing,
        (rest, query) => rest.json('GET', `/v1beta/batches?pageSize=100${query}`),
        signal,
      )) {
        for (const { name, metadata } of operations)
          if (metadata.displayName === labelOf(submission)) found.unshift({ id: name, proved: true });
      }
      return found;
    },

    async poll(id, signal) {
      const batch = await retrieve(id, signal);
      const { state } = batch.metadata;
      if (!ENDED.test(state)) return { state: state.endsWith('PENDING') ? 'queued' : 'processing' };
      const isRefused = state.endsWith('FAILED') && !resultsOf(batch);
      return {
        state: 'ended',
        failure: isRefused ? responseError(endpoint, undefined, batch, { classify: classifyBatchError }) : undefined,
      };
    },

    async *results(id, signal) {
      const batch = await ended(id, signal);
      // One that has expired or was cancelled has none at all.
      const file = batch && resultsOf(batch);
      if (!file) return;
      const url = `${endpoint.baseUrl}/download/v1beta/${file}:download?alt=media`;
      for await (const line of api.downloadUnlessGone(
        lineShape,
        (rest) => rest.download(url, signal),
        signal,
        classifyMissing,
      )) {
        if ('isTooLong' in line) yield { id: line.custom_id, result: oversized(adapter, line.usage) };
        else
          yield {
            id: line.key,
            result: line.error ? responseError(endpoint, undefined, line) : replyOrError(adapter, line.response),
          };
      }
    },

    cancel(id, signal) {
      const cancelling = api.ask(
        answerOf({}),
        (rest) => rest.json('POST', `/v1beta/${id}:cancel`, { json: {} }),
        signal,
      );
      return cancelled(cancelling, async () => !ENDED.test((await retrieve(id, signal)).metadata.state));
    },

    /** Its results would be kept for six weeks, and can be deleted only with it. */
    async cleanUp(submission, id, signal) {
      const batch = id ? await ended(id, signal) : undefined;
      for (const name of [fileOf(submission), ...(batch ? [batch.name] : [])]) {
        await api
          .ask(answerOf({}), (rest) => rest.json('DELETE', `/v1beta/${name}`), signal, classifyUndeleted)
          .catch(ignoreGone);
      }
    },
  };
}
