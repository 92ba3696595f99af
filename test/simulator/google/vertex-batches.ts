import { z } from 'zod';
import { vertexClaude } from '../anthropic/clouds.ts';
import { Batch, type BatchHost } from '../batch.ts';
import { ApiError, jsonLines, jsonOf, newId, type Request, type Route } from '../http.ts';
import { parse } from '../openai/chat-request.ts';
import { type Files, storeFile } from '../openai/files.ts';
import { linesIn } from './batches.ts';
import { vertex } from './dialect.ts';

export const BUCKET = 'batches';
const uri = z.string().startsWith(`gs://${BUCKET}/`);
const creation = z.strictObject({
  displayName: z.string().min(1),
  model: z.string().regex(/^publishers\/(google|anthropic)\/models\/[^/]+$/),
  inputConfig: z.strictObject({
    instancesFormat: z.literal('jsonl'),
    gcsSource: z.strictObject({ uris: z.tuple([uri]) }),
  }),
  outputConfig: z.strictObject({
    predictionsFormat: z.literal('jsonl'),
    gcsDestination: z.strictObject({ outputUriPrefix: uri }),
  }),
});

/** Its results repeat each request, and Gemini's have no id of their own. One that is stopped keeps what it has finished. */
class VertexJob extends Batch {
  private ending?: string;

  constructor(
    place,
    readonly given,
    private readonly files: Files,
    host,
    headers,
  ) {
    const [, publisher, , model] = given.model.split('/');
    const lines = linesIn(files.get(given.inputConfig.gcsSource.uris[0]).content);
    const requests = lines.map((line, at) => ({
      customId: line.custom_id ?? String(at),
      body: { ...line.request, model },
    }));
    super(
      newId(`${place}/batchPredictionJobs/`),
      requests,
      publisher === 'google' ? vertex : vertexClaude,
      host,
      headers,
    );
  }

  get status() {
    return `JOB_STATE_${this.ending ?? (this.cancelledAt ? 'CANCELLING' : this.results.length > 0 ? 'RUNNING' : 'QUEUED')}`;
  }

  toJSON() {
    const completionStats = {
      successfulCount: String(this.count('succeeded')),
      failedCount: String(this.count('errored')),
    };
    return { name: this.id, ...this.given, state: this.status, completionStats };
  }

  override archive() {
    for (const name of this.files.keys())
      if (name.startsWith(this.given.outputConfig.gcsDestination.outputUriPrefix)) this.files.delete(name);
  }

  protected publish(results, expired) {
    this.ending =
      this.cancelledAt !== undefined || expired
        ? 'CANCELLED'
        : this.count('errored') > 0
          ? 'PARTIALLY_SUCCEEDED'
          : 'SUCCEEDED';
    const bodies = new Map(this.requests.map(({ customId, body: { model, ...request } }) => [customId, request]));
    const lines = results.flatMap(({ customId, outcome }) => {
      if (typeof outcome === 'string') return [];
      const status = outcome.error ? `Bad Request: ${JSON.stringify(vertex.error(outcome.error).body)}` : '';
      const id = this.given.model.includes('anthropic') ? { custom_id: customId } : {};
      return { ...id, status, request: bodies.get(customId), response: outcome.completion ?? {} };
    });
    const folder = `${this.given.outputConfig.gcsDestination.outputUriPrefix}/prediction-model-2027`;
    const store = (name, some) => storeFile(this.files, name, 'gcs', jsonLines(some), 0, `${folder}/${name}`);
    store('incremental_predictions/predictions-chunked-1.jsonl', [...lines, ...lines.slice(0, 1)]);
    if (this.ending !== 'CANCELLED') store('predictions.jsonl', lines);
  }
}

export function vertexBatchRoutes(host: BatchHost, files: Files): Route[] {
  const all = () => host.batches.filter((batch) => batch instanceof VertexJob);
  const missing = (message) => new ApiError(404, message, { type: null, more: [{ reason: 'notFound' }] });

  function find({ id }: Request) {
    const job = all().find((one) => one.id === id);
    if (!job) throw new ApiError(404, 'The BatchPredictionJob does not exist.');
    return job;
  }

  function create(request: Request) {
    host.batches.push(new VertexJob(request.id, parse(creation, jsonOf(request)), files, host, request.headers));
    return { body: host.batches.at(-1).toJSON() };
  }

  function list({ url }: Request) {
    const [, name] = /^display_name="(.*)"$/.exec(url.searchParams.get('filter')) ?? [];
    const jobs = all().filter((job) => job.given.displayName === name && job.showsInListing());
    return { body: jobs.length > 0 ? { batchPredictionJobs: jobs } : {} };
  }

  function cancel(request: Request) {
    const job = find(request);
    if (job.ended)
      throw new ApiError(400, `The job is in state ${job.status} and cannot be canceled.`, {
        type: 'FAILED_PRECONDITION',
      });
    job.cancelledAt ??= Date.now();
    return { body: {} };
  }

  function upload({ id, url, body }: Request) {
    if (id !== BUCKET) throw missing('The specified bucket does not exist.');
    const name = url.searchParams.get('name');
    storeFile(files, name, 'gcs', body.toString(), 0, `gs://${id}/${name}`);
    return { body: { name } };
  }

  function objects({ id, url: { searchParams: query } }: Request) {
    const names = [...files.keys()]
      .filter((key) => key.startsWith(`gs://${id}/${query.get('prefix')}`))
      .map((key) => key.slice(`gs://${id}/`.length));
    const first = Number(query.get('pageToken'));
    const items = names.slice(first, first + 2).map((name) => ({ name }));
    return {
      body: {
        kind: 'storage#objects',
        ...(items.length > 0 && { items }),
        ...(first + 2 < names.length && { nextPageToken: String(first + 2) }),
      },
    };
  }

  function object({ id }: Request) {
    const file = files.get(`gs://${BUCKET}/${decodeURIComponent(id)}`);
    if (!file) throw missing('No such object.');
    return file;
  }

  const JOBS = 'projects/[^/]+/locations/[^/]+';
  return [
    [new RegExp(`^POST /v1/(${JOBS})/batchPredictionJobs$`), 'create-batch', create],
    [new RegExp(`^GET /v1/${JOBS}/batchPredictionJobs$`), 'list-batches', list],
    [
      new RegExp(`^GET /v1/(${JOBS}/batchPredictionJobs/\\w+)$`),
      'get-batch',
      async (request) => ({ body: await find(request).poll() }),
    ],
    [new RegExp(`^POST /v1/(${JOBS}/batchPredictionJobs/\\w+):cancel$`), 'cancel-batch', cancel],
    [/^POST \/upload\/storage\/v1\/b\/([^/]+)\/o$/, 'upload-file', upload],
    [/^GET \/storage\/v1\/b\/([^/]+)\/o$/, 'list-files', objects],
    [
      /^GET \/storage\/v1\/b\/[^/]+\/o\/([^/]+)$/,
      'download',
      (request) => ({ body: object(request).content, headers: { 'content-type': 'application/octet-stream' } }),
    ],
    [
      /^DELETE \/storage\/v1\/b\/[^/]+\/o\/([^/]+)$/,
      'delete-file',
      (request) => ({ status: 204, body: files.delete(object(request).id) && '' }),
    ],
  ];
}
