import { Readable } from 'node:stream';
import { Agent, type Dispatcher } from 'undici';
import { codeOf } from '../shared/errors.ts';
import type { JsonObject } from '../shared/json/json.ts';
import { stringifyJson } from '../shared/json/text.ts';
import { MOST_RESPONSE_BYTES } from '../shared/replies/length.ts';
import { DOWNLOAD, RESPONSE_TOO_LONG } from './adapter.ts';
import type { Endpoint } from './endpoint.ts';

// Node's own fetch gives up on a slow model after 300 s, whatever the timeout says.
const dispatcher = new Agent({ headersTimeout: 0, bodyTimeout: 0 });

/** Providers send some twenty more, which the SDKs would check, sort and copy on every call. */
const READ_HEADERS = ['content-type', 'content-length', 'retry-after', 'retry-after-ms', 'x-should-retry'];
const UTF8 = new TextDecoder();
const LONGEST_TIMER = 2 ** 31 - 1;

/** What both SDKs' clients are made with. */
export interface ClientOptions {
  baseURL: string | undefined;
  fetch: typeof fetch;
  maxRetries: 0;
  timeout: number;
}

export function liveOptions({ baseUrl, settings }: Endpoint): ClientOptions {
  // The call's own deadline comes first. An explicit timeout also lifts Anthropic's cap on `max_tokens`.
  return { baseURL: baseUrl, fetch: exchange, maxRetries: 0, timeout: settings.timeout + 1000 };
}

/**
 * A batch may take any time to move, so only silence counts against the timeout.
 * The signal goes past the SDK, which would leave its listeners on it.
 */
export function batchOptions({ baseUrl, settings }: Endpoint, signal: AbortSignal): ClientOptions {
  return {
    baseURL: baseUrl,
    fetch: (url, init) => exchange(url, { ...init, signal }, settings.timeout),
    maxRetries: 0,
    timeout: LONGEST_TIMER,
  };
}

/** The body goes as text, since the SDKs' own encoding would spoil a long number. */
export function requestOptions(body: JsonObject, signal: AbortSignal) {
  return { body: stringifyJson(body), headers: { 'content-type': 'application/json' }, signal };
}

/**
 * A `fetch` that sends text or a stream. It reads the whole response, unless that is a download, so a cut connection is
 * one kind of error wherever the cut falls. It follows no redirect, so a key goes nowhere else.
 */
export async function exchange(url: string | URL | Request, init: RequestInit = {}, silenceMs = 0): Promise<Response> {
  const { origin, pathname, search } = new URL(String(url));
  const headers = (
    init.headers && Symbol.iterator in init.headers ? Object.fromEntries(init.headers) : { ...init.headers }
  ) as Record<string, string>;
  const request = {
    origin,
    path: pathname + search,
    method: init.method ?? 'GET',
    headers,
    body: init.body instanceof ReadableStream ? Readable.from(init.body, { objectMode: false }) : init.body?.toString(),
    headersTimeout: silenceMs,
    bodyTimeout: silenceMs,
  };
  try {
    return await (headers.accept === DOWNLOAD ? download : readWhole)(request, init.signal);
  } catch (error) {
    // The SDKs drop any cause whose words mention a timeout, and with it the code that tells why.
    throw Object.assign(new Error('The connection failed.'), { code: codeOf(error) });
  }
}

async function download(request: Dispatcher.DispatchOptions, signal?: AbortSignal | null): Promise<Response> {
  const { statusCode, headers, body } = await dispatcher.request({ ...request, signal });
  const head = headOf(statusCode, headers);
  return statusCode === 200 ? new Response(body, head) : new TextResponse(await body.text(), head);
}

/** Without a stream, which would cost as much as the rest of the request. */
function readWhole(request: Dispatcher.DispatchOptions, signal?: AbortSignal | null): Promise<Response> {
  let sending: Dispatcher.DispatchController | undefined;
  let abort = (): void => {};
  return new Promise<[string, ResponseInit]>((resolve, reject) => {
    const chunks: Buffer[] = [];
    let bytes = 0;
    let head: ResponseInit = {};
    abort = () => (sending ? sending.abort(signal?.reason) : reject(signal?.reason));
    signal?.throwIfAborted();
    signal?.addEventListener('abort', abort);
    dispatcher.dispatch(request, {
      onRequestStart(controller) {
        sending = controller;
        if (signal?.aborted) abort();
      },
      onResponseStart(_, status, headers) {
        head = headOf(status, headers);
      },
      onResponseData(controller, chunk) {
        bytes += chunk.length;
        if (bytes <= MOST_RESPONSE_BYTES) return void chunks.push(chunk);
        // An error's status says enough without its body.
        if (head.status !== 200) resolve(['', head]);
        controller.abort(Object.assign(new Error('The response is too long.'), { code: RESPONSE_TOO_LONG }));
      },
      onResponseEnd: () => resolve([UTF8.decode(Buffer.concat(chunks)), head]),
      onResponseError: (_, error) => reject(error),
    });
  })
    .then(([text, head]) => new TextResponse(text, head))
    .finally(() => signal?.removeEventListener('abort', abort));
}

function headOf(status: number, headers: Dispatcher.ResponseData['headers']): ResponseInit {
  return { status, headers: READ_HEADERS.flatMap((name) => (name in headers ? [[name, String(headers[name])]] : [])) };
}

/** A response that is already read. Passing its text through a web stream again costs more than the request did. */
class TextResponse extends Response {
  override readonly text: () => Promise<string>;
  override readonly json: () => Promise<unknown>;

  constructor(content: string, head: ResponseInit) {
    super(null, head);
    this.text = async () => content;
    this.json = async () => JSON.parse(content);
  }
}
