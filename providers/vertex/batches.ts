import { z } from 'zod';
import type { CallError, Reply } from '../../shared/models/call.ts';
import type { Adapter } from '../adapter.ts';
import type { FoundBatch, Submission } from '../batches/batch-api.ts';
import { classifyBatchError, ignoreGone } from '../batches/classify-error.ts';
import { answerOf, Connection } from '../batches/connection.ts';
import { cancelled, labelOf, type Protocol, replyOrError } from '../batches/protocol.ts';
import { responseError } from '../classify-error.ts';
import type { Endpoint } from '../endpoint.ts';
import { failure } from '../failures.ts';
import { classifyCreation, classifyMissing } from '../google/errors.ts';
import { bearerOf, Rest } from '../rest.ts';
import { Storage } from './storage.ts';

const ENDED = /_(SUCCEEDED|FAILED|CANCELLED|EXPIRED)$/;
const INCREMENTAL = '/incremental_predictions/';

const jobShape = z.object({
  name: z.string().regex(/^projects\/[\w.:-]+\/locations\/[\w-]+\/batchPredictionJobs\/[\w-]+$/),
  displayName: z.string().optional(),
  state: z.string().default('JOB_STATE_PENDING'),
  outputConfig: z.object({ gcsDestination: z.object({ outputUriPrefix: z.string() }) }).optional(),
  error: z.unknown().optional(),
});
type Job = z.output<typeof jobShape>;

const listing = answerOf({ batchPredictionJobs: z.array(jobShape).default([]), nextPageToken: z.string().optional() });
const lineShape = z.object({
  key: z.string().optional(),
  custom_id: z.string().optional(),
  request: z.object({ labels: z.object({ tercet: z.string().optional() }).nullish() }).nullish(),
  status: z.string().nullish(),
  response: z.unknown().optional(),
});

/** Vertex's batch jobs, whose lines go through a bucket, in a folder that is named after their submission. */
export function vertexBatches(
  endpoint: Endpoint,
  adapter: Adapter,
  { place, model, bucket }: Record<'place' | 'model' | 'bucket', string>,
): Protocol {
  const api = new Connection(endpoint, async (options) => new Rest(endpoint, options, bearerOf(endpoint)));
  const storage = new Storage(endpoint, api);
  const jobs = `/v1/${place}/batchPredictionJobs`;
  const folderOf = (submission: Submission): string => `${bucket.replace(/\/+$/, '')}/${labelOf(submission)}/`;
  const retrieve = (id: string, signal: AbortSignal): Promise<Job> =>
    api.ask(jobShape, (rest) => rest.json('GET', `/v1/${id}`), signal, classifyMissing);

  /** Undefined if it is gone. */
  async function ended(id: string, signal: AbortSignal): Promise<Job | undefined> {
    const job = await retrieve(id, signal).catch(ignoreGone);
    if (job && !ENDED.test(job.state)) throw failure(endpoint, 'batch-not-ended', id);
    return job;
  }

  async function resultFilesOf(job: Job | undefined, signal: AbortSignal): Promise<string[]> {
    const prefix = job?.outputConfig?.gcsDestination.outputUriPrefix;
    const uris = prefix ? await storage.list(`${prefix}/`, signal) : [];
    const files = uris.filter((uri) => /\.jsonl(-\d+-of-\d+)?$/.test(uri));
    // The others repeat these, and are all that a job which was stopped may have.
    const final = files.filter((uri) => !uri.includes(INCREMENTAL));
    return final.length > 0 ? final : files;
  }

  /** A failed line has its error as text, after a few words. */
  function resultOf({ status, response }: z.output<typeof lineShape>): Reply | CallError {
    if (!status) return replyOrError(adapter, response);
    try {
      return responseError(endpoint, undefined, JSON.parse(status.slice(status.indexOf('{'))));
    } catch {
      return responseError(endpoint, /^Bad Request/.test(status) ? 400 : undefined, status);
    }
  }

  return {
    limits: { requests: 200_000, bytes: 1_000_000_000 },
    envelope: (id, request) => ({ custom_id: id, request }),

    async prepare(submission, path, signal) {
      const uri = `${folderOf(submission)}input.jsonl`;
      await storage.upload(uri, path, signal);
      return uri;
    },

    async create(submission, prepared, _path, signal) {
      const json = {
        displayName: labelOf(submission),
        model,
        inputConfig: { instancesFormat: 'jsonl', gcsSource: { uris: [prepared] } },
        outputConfig: {
          predictionsFormat: 'jsonl',
          gcsDestination: { outputUriPrefix: `${folderOf(submission)}output` },
        },
      };
      return (await api.ask(jobShape, (rest) => rest.json('POST', jobs, { json }), signal, classifyCreation)).name;
    },

    async find(submission, _prepared, signal) {
      const filter = encodeURIComponent(`display_name="${labelOf(submission)}"`);
      const found: FoundBatch[] = [];
      for await (const page of api.pages(
        listing,
        (rest, query) => rest.json('GET', `${jobs}?filter=${filter}${query}`),
        signal,
      )) {
        for (const { name, displayName } of page.batchPredictionJobs)
          if (displayName === labelOf(submission)) found.unshift({ id: name, proved: true });
      }
      return found;
    },

    async poll(id, signal) {
      const job = await retrieve(id, signal);
      if (!ENDED.test(job.state)) return { state: /_(PENDING|QUEUED)$/.test(job.state) ? 'queued' : 'processing' };
      // What a job did before it failed is paid for, and must be read.
      const isRefused = job.state.endsWith('FAILED') && (await resultFilesOf(job, signal)).length === 0;
      return {
        state: 'ended',
        failure: isRefused ? responseError(endpoint, undefined, job, { classify: classifyBatchError }) : undefined,
      };
    },

    async *results(id, signal) {
      for (const file of await resultFilesOf(await ended(id, signal), signal)) {
        for await (const line of storage.lines(file, lineShape, signal)) {
          yield { id: line.request?.labels?.tercet ?? line.custom_id ?? line.key ?? '', result: resultOf(line) };
        }
      }
    },

    cancel(id, signal) {
      const cancelling = api.ask(answerOf({}), (rest) => rest.json('POST', `/v1/${id}:cancel`, { json: {} }), signal);
      return cancelled(cancelling, async () => {
        const { state } = await retrieve(id, signal);
        return !ENDED.test(state) && !state.endsWith('CANCELLING');
      });
    },

    async cleanUp(submission, id, signal) {
      if (id) await ended(id, signal);
      for (const uri of await storage.list(folderOf(submission), signal)) await storage.delete(uri, signal);
    },
  };
}
