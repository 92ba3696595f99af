import { stat } from 'node:fs/promises';
import { z } from 'zod';
import { classifySubmissionError, ignoreGone } from '../batches/classify-error.ts';
import { answerOf, type Connection } from '../batches/connection.ts';
import { chunksOf } from '../batches/lines.ts';
import type { Endpoint, ErrorClassifier } from '../endpoint.ts';
import { classifyMissing } from '../google/errors.ts';
import type { Rest } from '../rest.ts';

const object = z.object({ name: z.string() });
const listing = answerOf({ items: z.array(object).default([]), nextPageToken: z.string().optional() });
/** A line of results repeats its request, with the files in it. */
const LONGEST_LINE = 160_000_000;

const classifyUpload: ErrorClassifier = (errorBody) =>
  errorBody.status === 404 ? 'no-bucket' : classifySubmissionError(errorBody);

/** The four requests to Cloud Storage that batches need. Objects go by their `gs://` URIs. */
export class Storage {
  private readonly origin: string;

  constructor(
    { env }: Endpoint,
    private readonly api: Connection<Rest>,
  ) {
    this.origin = env.GOOGLE_STORAGE_BASE_URL?.trim().replace(/\/+$/, '') || 'https://storage.googleapis.com';
  }

  async upload(uri: string, path: string, signal: AbortSignal): Promise<void> {
    const { bucket, name } = partsOf(uri);
    const sent = {
      stream: chunksOf(path),
      headers: { 'content-type': 'application/jsonl', 'content-length': String((await stat(path)).size) },
    };
    await this.api.ask(
      object,
      (rest) => rest.json('POST', `${this.origin}/upload/storage/v1/b/${bucket}/o?uploadType=media&name=${name}`, sent),
      signal,
      classifyUpload,
    );
  }

  /** Nothing if the bucket is gone. */
  async list(prefix: string, signal: AbortSignal): Promise<string[]> {
    const { bucket, name } = partsOf(prefix);
    const page = (rest: Rest, query: string) =>
      rest.json('GET', `${this.origin}/storage/v1/b/${bucket}/o?prefix=${name}${query}`);
    const uris: string[] = [];
    try {
      for await (const { items } of this.api.pages(listing, page, signal, classifyMissing))
        uris.push(...items.map((item) => `gs://${bucket}/${item.name}`));
    } catch (error) {
      ignoreGone(error);
    }
    return uris;
  }

  lines<Line>(uri: string, shape: z.ZodType<Line>, signal: AbortSignal): AsyncGenerator<Line> {
    return this.api.downloadUnlessGone(
      shape,
      (rest) => rest.download(`${this.urlOf(uri)}?alt=media`, signal),
      signal,
      classifyMissing,
      LONGEST_LINE,
    );
  }

  async delete(uri: string, signal: AbortSignal): Promise<void> {
    await this.api
      .ask(z.literal('').or(answerOf({})), (rest) => rest.json('DELETE', this.urlOf(uri)), signal, classifyMissing)
      .catch(ignoreGone);
  }

  private urlOf(uri: string): string {
    const { bucket, name } = partsOf(uri);
    return `${this.origin}/storage/v1/b/${bucket}/o/${name}`;
  }
}

/** The name is encoded for a URL. */
function partsOf(uri: string): { bucket: string; name: string } {
  const [bucket = '', ...folders] = uri.replace(/^gs:\/\//, '').split('/');
  return { bucket, name: encodeURIComponent(folders.join('/').toWellFormed()) };
}
