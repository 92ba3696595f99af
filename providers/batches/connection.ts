import { z } from 'zod';
import { sdkError, unreadableResponse } from '../classify-error.ts';
import type { Endpoint, ErrorClassifier } from '../endpoint.ts';
import { failure, requireKey } from '../failures.ts';
import type { ClientOptions } from '../transport.ts';
import { ignoreGone } from './classify-error.ts';
import { readLines } from './lines.ts';

type Request<Client, Result = unknown> = (client: Client) => Promise<Result>;

/** What an API answers about anything that it has made, changed or deleted. */
export const withId = z.object({ id: z.string().min(1) });

/** For an answer that may be `{}`, which an error inside HTTP 200 must not pass for. */
export const answerOf = <Shape extends z.ZodRawShape>(shape: Shape) =>
  z.object({ ...shape, error: z.never().optional() });

/** Makes requests through a client, and checks their answers, which no SDK does. */
export class Connection<Client> {
  constructor(
    private readonly endpoint: Endpoint,
    private readonly open: (options: ClientOptions) => Promise<Client>,
  ) {}

  async ask<Answer>(
    shape: z.ZodType<Answer>,
    request: Request<Client>,
    signal: AbortSignal,
    classify?: ErrorClassifier,
  ): Promise<Answer> {
    const body = await this.send(request, signal, classify);
    const { data, success } = shape.safeParse(body);
    if (!success) throw unreadableResponse(this.endpoint, body);
    return data;
  }

  /** The SDKs' own paging takes an answer that is no list for an empty one, which would hide a batch that exists. */
  async *list<Item extends { id: string }>(
    item: z.ZodType<Item>,
    request: (client: Client, after: string | undefined) => Promise<unknown>,
    signal: AbortSignal,
    classify?: ErrorClassifier,
  ): AsyncGenerator<Item> {
    const shape = z.object({ data: z.array(item), has_more: z.boolean().nullish() });
    let after: string | undefined;
    do {
      const page = await this.ask(shape, (client) => request(client, after), signal, classify);
      yield* page.data;
      after = page.has_more ? page.data.at(-1)?.id : undefined;
    } while (after);
  }

  /** Google's kind of list. `request` gets what to add to its query. */
  async *pages<Page extends { nextPageToken?: string }>(
    shape: z.ZodType<Page>,
    request: (client: Client, query: string) => Promise<unknown>,
    signal: AbortSignal,
    classify?: ErrorClassifier,
  ): AsyncGenerator<Page> {
    let token: string | undefined;
    do {
      const page: Page = await this.ask(
        shape,
        (client) => request(client, token ? `&pageToken=${encodeURIComponent(token.toWellFormed())}` : ''),
        signal,
        classify,
      );
      yield page;
      token = page.nextPageToken;
    } while (token);
  }

  /** A file that is gone has no lines. */
  async *downloadUnlessGone<Line>(
    shape: z.ZodType<Line>,
    request: Request<Client, Response>,
    signal: AbortSignal,
    classify: ErrorClassifier,
    longestLine?: number,
  ): AsyncGenerator<Line> {
    try {
      yield* this.download(shape, request, signal, classify, longestLine);
    } catch (error) {
      ignoreGone(error);
    }
  }

  /** Streams a file of JSON lines, without those of another shape. */
  async *download<Line>(
    shape: z.ZodType<Line>,
    request: Request<Client, Response>,
    signal: AbortSignal,
    classify?: ErrorClassifier,
    longestLine?: number,
  ): AsyncGenerator<Line> {
    const { body, headers } = await this.send(request, signal, classify);
    let readable = false;
    try {
      for await (const line of readLines(body ?? [], shape, longestLine)) {
        signal.throwIfAborted();
        readable = true;
        yield line;
      }
    } catch (error) {
      throw this.explain(error, signal);
    }
    // A gateway's page or an error inside HTTP 200 must not pass for a file without results.
    const type = headers.get('content-type') ?? '';
    if (!readable && /html|\/json\b/.test(type)) throw failure(this.endpoint, 'bad-response', type);
  }

  private async send<Result>(
    request: Request<Client, Result>,
    signal: AbortSignal,
    classify?: ErrorClassifier,
  ): Promise<Result> {
    signal.throwIfAborted();
    requireKey(this.endpoint);
    const { batchOptions } = await import('../transport.ts');
    const client = await this.open(batchOptions(this.endpoint, signal));
    try {
      return await request(client);
    } catch (error) {
      throw this.explain(error, signal, classify);
    }
  }

  private explain(error: unknown, signal: AbortSignal, classify?: ErrorClassifier): unknown {
    return signal.aborted ? signal.reason : sdkError(this.endpoint, error, classify);
  }
}
