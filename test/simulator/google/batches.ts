import { z } from 'zod';
import { Batch, type BatchHost } from '../batch.ts';
import { ApiError, jsonLines, jsonOf, newId, type Request, type Route } from '../http.ts';
import { parse } from '../openai/chat-request.ts';
import { type Files, storeFile } from '../openai/files.ts';
import { GRPC_CODES, google } from './dialect.ts';

const PAGE = 2;
const creation = z.strictObject({
  batch: z.strictObject({ displayName: z.string().min(1), inputConfig: z.strictObject({ fileName: z.string() }) }),
});

export const linesIn = (content) =>
  content
    .split('\n')
    .filter(Boolean)
    .map((line) => JSON.parse(line));

/** One that expires or is cancelled has no results at all. */
class GeminiBatch extends Batch {
  isDeleted = false;
  content?: string;
  private ending?: string;

  constructor(
    private readonly displayName,
    requests,
    host,
    headers,
  ) {
    super(newId('batches/'), requests, google, host, headers);
  }

  get status() {
    return `BATCH_STATE_${this.ending ?? (this.results.length > 0 ? 'RUNNING' : 'PENDING')}`;
  }

  toJSON() {
    const output =
      this.content === undefined ? undefined : { responsesFile: `files/batch-${this.id.slice('batches/'.length)}` };
    const metadata = {
      displayName: this.displayName,
      state: this.status,
      batchStats: { requestCount: String(this.requests.length) },
      output,
    };
    return { name: this.id, metadata, done: this.ended || undefined, response: output };
  }

  protected override keepsResults(expired) {
    return !expired && this.cancelledAt === undefined;
  }

  protected publish(results, expired) {
    this.ending = this.cancelledAt !== undefined ? 'CANCELLED' : expired ? 'EXPIRED' : 'SUCCEEDED';
    if (!this.keepsResults(expired)) return;
    const lineOf = ({ customId: key, outcome: { error, completion } }) =>
      error
        ? { key, error: { code: GRPC_CODES[error.status], message: error.message, details: error.details.more } }
        : { key, response: completion };
    this.content = jsonLines(results.map(lineOf));
  }
}

export function geminiBatchRoutes(host: BatchHost, files: Files): Route[] {
  const sessions = new Map();
  const all = () => host.batches.filter((batch) => batch instanceof GeminiBatch && !batch.isDeleted);

  function find(id) {
    const batch = all().find((one) => one.id === `batches/${id}`);
    if (!batch) throw new ApiError(404, 'Requested entity was not found.');
    return batch;
  }

  function upload(request: Request) {
    const { headers, url, body } = request;
    if (headers['x-goog-upload-command'] === 'start') {
      const { name } = jsonOf(request).file;
      if (!/^files\/[a-z0-9-]{1,40}$/.test(name) || files.has(name))
        throw new ApiError(400, 'The file name is invalid or taken.');
      const session = newId('');
      sessions.set(session, { name, length: Number(headers['x-goog-upload-header-content-length']) });
      return {
        body: '',
        headers: { 'x-goog-upload-url': `${url.href}?upload_id=${session}&upload_protocol=resumable` },
      };
    }
    const { name, length } = sessions.get(url.searchParams.get('upload_id')) ?? {};
    if (headers['x-goog-upload-command'] !== 'upload, finalize' || length !== body.length)
      throw new ApiError(400, 'The upload is incomplete.');
    storeFile(files, name, 'google', body.toString(), 0, name);
    return { body: { file: { name, state: 'ACTIVE' } }, headers: { 'x-goog-upload-status': 'final' } };
  }

  function fileNamed(name) {
    if (!files.has(name))
      throw new ApiError(403, `You do not have permission to access the File ${name} or it may not exist.`);
    return files.get(name);
  }

  function create(request: Request) {
    const { displayName, inputConfig } = parse(creation, jsonOf(request)).batch;
    const requests = linesIn(fileNamed(inputConfig.fileName).content).map(({ key, request: body }) => ({
      customId: key,
      body: { ...body, model: request.id },
    }));
    const queued = all().flatMap((batch) => (batch.ended ? [] : batch.requests));
    if (queued.length + requests.length > (host.limits.queuedRequests ?? Infinity))
      throw new ApiError(429, 'Resource has been exhausted (e.g. check quota).');
    host.batches.push(new GeminiBatch(displayName, requests, host, request.headers));
    return { body: host.batches.at(-1).toJSON() };
  }

  function list({ url }: Request) {
    const [first, shown] = [Number(url.searchParams.get('pageToken')), all().filter((batch) => batch.showsInListing())];
    const operations = shown.slice(first, first + PAGE);
    return {
      body:
        operations.length === 0
          ? {}
          : { operations, nextPageToken: first + PAGE < shown.length ? String(first + PAGE) : undefined },
    };
  }

  function download({ id, url }: Request) {
    const batch = find(id);
    if (batch.archivedAt) throw new ApiError(404, 'Requested entity was not found.');
    if (!url.searchParams.has('moved')) return { status: 302, body: '', headers: { location: `${url.search}&moved` } };
    return { body: batch.content, headers: { 'content-type': 'application/octet-stream' } };
  }

  const changing = (change) => (request) => {
    change(request.id);
    return { body: {} };
  };
  return [
    [/^POST \/upload\/v1beta\/files$/, 'upload-file', upload],
    [/^DELETE \/v1beta\/(files\/[^/]+)$/, 'delete-file', changing((name) => files.delete(fileNamed(name).id))],
    [/^POST \/v1beta\/models\/([^/]+):batchGenerateContent$/, 'create-batch', create],
    [/^GET \/v1beta\/batches$/, 'list-batches', list],
    [/^GET \/v1beta\/batches\/(\w+)$/, 'get-batch', async ({ id }) => ({ body: await find(id).poll() })],
    [/^POST \/v1beta\/batches\/(\w+):cancel$/, 'cancel-batch', changing((id) => (find(id).cancelledAt ??= Date.now()))],
    [/^DELETE \/v1beta\/batches\/(\w+)$/, 'delete-batch', changing((id) => (find(id).isDeleted = true))],
    [/^GET \/download\/v1beta\/files\/batch-(\w+):download$/, 'download', download],
  ];
}
