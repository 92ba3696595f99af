import type OpenAI from 'openai';
import { z } from 'zod';
import { sleep } from '../../shared/async/sleep.ts';
import type { Submission } from '../batches/batch-api.ts';
import { classifyNotFound, classifySubmissionError, ignoreGone } from '../batches/classify-error.ts';
import { type Connection, withId } from '../batches/connection.ts';
import { chunksOf } from '../batches/lines.ts';
import { labelOf } from '../batches/protocol.ts';

/** How far our clock may be ahead of the provider's. */
const CLOCK_SKEW_MS = 24 * 60 * 60 * 1000;

export const uploadedFile = withId.extend({ created_at: z.number() });
const listedFile = uploadedFile.extend({ filename: z.string() });

const nameOf = (submission: Submission): string => `${labelOf(submission)}.jsonl`;
const PROCESSING = /^(uploaded|pending|running)$/i;
const MOST_LOOKS = 100;

/** The files of OpenAI's batches. An upload is named after its submission, so that it is found when its id was lost. */
export class OpenaiFiles {
  constructor(
    private readonly api: Connection<OpenAI>,
    /** It takes a while over an upload, and promises no order of its files. */
    private readonly isAzure: boolean,
  ) {}

  async upload(submission: Submission, path: string, signal: AbortSignal): Promise<z.output<typeof uploadedFile>> {
    const { toStreamingFile } = await import('openai');
    const file = toStreamingFile(chunksOf(path), nameOf(submission));
    const uploaded = await this.api.ask(
      uploadedFile,
      ({ files }) => files.create({ purpose: 'batch', file }),
      signal,
      classifySubmissionError,
    );
    if (this.isAzure) await this.untilProcessed(uploaded.id, signal);
    return uploaded;
  }

  /** After five minutes, creating the batch is left to tell. */
  private async untilProcessed(id: string, signal: AbortSignal): Promise<void> {
    for (let looks = 0; looks < MOST_LOOKS; looks++) {
      const { status } = await this.api.ask(
        z.object({ status: z.string() }),
        ({ files }) => files.retrieve(id),
        signal,
      );
      if (!PROCESSING.test(status)) return;
      await sleep(Math.min(3000, 50 * 2 ** looks), signal);
    }
  }

  async uploadsOf(submission: Submission, signal: AbortSignal): Promise<string[]> {
    const page = (client: OpenAI, after?: string) =>
      client.get('/files', { query: { purpose: 'batch', order: 'desc', limit: 1000, after } });
    const ids: string[] = [];
    for await (const { id, filename, created_at } of this.api.list(listedFile, page, signal)) {
      if (!this.isAzure && created_at * 1000 < submission.createdAt.getTime() - CLOCK_SKEW_MS) break;
      if (filename === nameOf(submission)) ids.push(id);
    }
    return ids;
  }

  async exists(id: string, signal: AbortSignal): Promise<boolean> {
    const file = this.api.ask(withId, ({ files }) => files.retrieve(id), signal, classifyNotFound);
    return (await file.catch(ignoreGone)) !== undefined;
  }

  lines<Line>(id: string, shape: z.ZodType<Line>, signal: AbortSignal): AsyncGenerator<Line> {
    return this.api.downloadUnlessGone(shape, ({ files }) => files.content(id), signal, classifyNotFound);
  }

  async delete(id: string, signal: AbortSignal): Promise<void> {
    await this.api.ask(withId, ({ files }) => files.delete(id), signal, classifyNotFound).catch(ignoreGone);
  }
}
