import type { BatchHost } from '../batch.ts';
import { ApiError, after, newId, page, pageSize, type Request, type Route } from '../http.ts';
import { OPENAI_LIMITS } from '../limits.ts';

interface StoredFile {
  id: string;
  filename: string;
  purpose: string;
  content: string;
  createdAt: number;
  /** How many more attempts to create a batch will fail to find it. */
  misses: number;
}

export type Files = Map<string, StoredFile>;

export function storeFile(
  files: Files,
  filename: string,
  purpose: string,
  content: string,
  misses = 0,
  id = newId('file-'),
): StoredFile {
  const file = { id, filename, purpose, content, createdAt: Date.now(), misses };
  files.set(file.id, file);
  return file;
}

export function seconds(time: number | undefined): number | null {
  return time === undefined ? null : Math.floor(time / 1000);
}

export function fileRoutes(host: BatchHost, files: Files, isAzure = false): Route[] {
  function find({ id }: Request): StoredFile {
    const file = files.get(id);
    if (!file) throw new ApiError(404, `No such File object: ${id}`, { param: 'id' });
    return file;
  }

  async function upload(request: Request) {
    const form = await formOf(request);
    const [file, purpose] = [form.get('file'), form.get('purpose')];
    if (!file || typeof file === 'string') throw new ApiError(400, "'file' is a required property", { param: 'file' });
    if (purpose !== 'batch' && purpose !== 'user_data') {
      throw new ApiError(400, `Invalid purpose: ${purpose}`, { param: 'purpose' });
    }
    if (purpose === 'batch' && !file.name.endsWith('.jsonl')) {
      throw new ApiError(400, 'Invalid file format for Batch API. Must be .jsonl', { param: 'file' });
    }
    if (file.size > (host.limits.batchBytes ?? OPENAI_LIMITS.batchBytes)) throw new ApiError(400, 'File is too large.');
    const lifetime = Number(form.get('expires_after[seconds]') ?? 3600);
    if (!(lifetime >= 3600 && lifetime <= 2_592_000)) {
      throw new ApiError(400, 'expires_after.seconds must be between 3600 and 2592000', { param: 'expires_after' });
    }
    return { body: describe(storeFile(files, file.name, purpose, await file.text(), isAzure ? 1 : host.lag.files)) };
  }

  function list(request: Request) {
    const query = request.url.searchParams;
    const ordered = query.get('order') === 'asc' ? [...files.values()] : [...files.values()].reverse();
    const rest = after(ordered, query.get('after')).filter(
      (file) => file.purpose === (query.get('purpose') ?? file.purpose),
    );
    const size = pageSize(request, 10_000, 10_000);
    return { body: { object: 'list', ...page(rest.slice(0, size).map(describe), rest.length > size) } };
  }

  /** Azure's file is ready only once it has been seen not to be. */
  function look(request: Request) {
    const file = find(request);
    return { body: { ...describe(file), ...(isAzure && file.misses-- > 0 && { status: 'pending' }) } };
  }

  const download = (request: Request) => ({
    body: find(request).content,
    headers: { 'content-type': 'application/octet-stream' },
  });
  const remove = (request: Request) => ({
    body: { id: request.id, object: 'file', deleted: files.delete(find(request).id) },
  });

  return [
    [/^POST \/v1\/files$/, 'upload-file', upload],
    [/^GET \/v1\/files$/, 'list-files', list],
    [/^GET \/v1\/files\/([^/]+)$/, 'get-file', look],
    [/^GET \/v1\/files\/([^/]+)\/content$/, 'download', download],
    [/^DELETE \/v1\/files\/([^/]+)$/, 'delete-file', remove],
  ];
}

function formOf({ body, headers }: Request): Promise<FormData> {
  return new Response(body, { headers: { 'content-type': headers['content-type'] ?? '' } }).formData().catch(() => {
    throw new ApiError(400, 'The request body is not valid multipart/form-data.');
  });
}

function describe({ id, filename, purpose, content, createdAt }: StoredFile) {
  const bytes = Buffer.byteLength(content);
  return { id, object: 'file', bytes, created_at: seconds(createdAt), filename, purpose, status: 'processed' };
}
