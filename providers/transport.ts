import { Readable } from 'node:stream';
import type { Dispatcher } from 'undici';
import { codeOf } from '../shared/errors.ts';
import type { JsonObject } from '../shared/json/json.ts';
import { stringifyJson } from '../shared/json/text.ts';
import { MOST_RESPONSE_BYTES } from '../shared/replies/length.ts';
import { DOWNLOAD, RESPONSE_TOO_LONG } from './adapter.ts';
import type { Endpoint } from './endpoint.ts';
import { REQUEST_ID_HEADERS } from './error-body.ts';
import { refusalOfProxy, routeTo } from './routes.ts';

/** Providers send some twenty more, which the SDKs would check, sort and copy on every call. */
const READ_HEADERS = ['content-type', 'content-length', 'x-goog-upload-url'];
const ERROR_HEADERS = [
  ...READ_HEADERS,
  'retry-after',
  'retry-after-ms',
  'x-should-retry',
  'location',
  'x-amzn-errortype',
  ...REQUEST_ID_HEADERS,
];
const UTF8 = new TextDecoder();
const LONGEST_TIMER = 2 ** 31 - 1;

/** What clients are made with. */
export interface ClientOptions {
  baseURL: string | undefined;
  fetch: typeof fetch;
  maxRetries: 0;
  timeout: number;
}

export function liveOptions(endpoint: Endpoint): ClientOptions {
  const { baseUrl, settings } = endpoint;
  // The call's own deadline comes first. An explicit timeout also lifts Anthropic's cap on `max_tokens`.
  return {
    baseURL: baseUrl,
    fetch: (url, init) => exchange(endpoint, url, init),
    maxRetries: 0,
    timeout: settings.timeout + 1000,
  };
}

/**
 * A batch may take any time to move, so only silence counts against the timeout.
 * The signal goes past the SDK, which would leave its listeners on it.
 */
export function batchOptions(endpoint: Endpoint, signal: AbortSignal): ClientOptions {
  const { baseUrl, settings } = endpoint;
  return {
    baseURL: baseUrl,
    fetch: (url, init) => exchange(endpoint, url, { ...init, signal }, settings.timeout),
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
export async function exchange(
  { env, sign }: Pick<Endpoint, 'env' | 'sign'>,
  url: string | URL | Request,
  init: RequestInit = {},
  silenceMs = 0,
): Promise<Response> {
  const { origin, hostname, pathname, search, href } = new URL(String(url));
  const { method = 'GET', body: given, signal } = init;
  const headers = (
    init.headers && Symbol.iterator in init.headers ? Object.fromEntries(init.headers) : { ...init.headers }
  ) as Record<string, string>;
  const isStream = typeof given === 'object' && given !== null && Symbol.asyncIterator in given;
  const text = isStream ? undefined : given?.toString();
  if (sign) Object.assign(headers, await sign({ method, url: href, body: text }));
  const body = isStream ? Readable.from(given as AsyncIterable<Buffer>, { objectMode: false }) : text;
  const request = {
    origin,
    path: pathname + search,
    method,
    headers,
    body,
    headersTimeout: silenceMs,
    bodyTimeout: silenceMs,
  };
  const dispatcher = routeTo(hostname, env);
  try {
    return await (headers.accept === DOWNLOAD ? download : readWhole)(dispatcher, request, signal);
  } catch (error) {
    const refusal = refusalOfProxy(error);
    // The SDKs drop any cause whose words mention a timeout, and with it the code that tells why.
    throw Object.assign(new Error('The connection failed.'), { code: refusal ? `PROXY_${refusal}` : codeOf(error) });
  }
}

async function download(
  dispatcher: Dispatcher,
  request: Dispatcher.DispatchOptions,
  signal?: AbortSignal | null,
): Promise<Response> {
  await import('undici'); // It gives dispatchers their `request`.
  const { statusCode, headers, body } = await dispatcher.request({ ...request, signal });
  const head = headOf(statusCode, headers);
  return statusCode === 200 ? new Response(body, head) : textResponse(await body.text(), head);
}

/** Without a stream, which would cost as much as the rest of the request. */
function readWhole(
  dispatcher: Dispatcher,
  request: Dispatcher.DispatchOptions,
  signal?: AbortSignal | null,
): Promise<Response> {
  let sending: Dispatcher.DispatchController | undefined;
  let abort = (): void => {};
  return new Promise<Response>((resolve, reject) => {
    const chunks: Buffer[] = [];
    let bytes = 0;
    let head: Head = { status: 0, headers: [] };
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
        if (head.status !== 200) resolve(textResponse('', head));
        controller.abort(Object.assign(new Error('The response is too long.'), { code: RESPONSE_TOO_LONG }));
      },
      onResponseEnd: () => resolve(textResponse(UTF8.decode(Buffer.concat(chunks)), head)),
      onResponseError: (_, error) => reject(error),
    });
  }).finally(() => signal?.removeEventListener('abort', abort));
}

interface Head {
  status: number;
  headers: [name: string, value: string][];
}

function headOf(status: number, all: Dispatcher.ResponseData['headers']): Head {
  return {
    status,
    headers: (status === 200 ? READ_HEADERS : ERROR_HEADERS)
      .filter((name) => name in all)
      .map((name) => [name, String(all[name])]),
  };
}

/** As much of a `Response` as the SDKs use of one that is read already. A real one costs more than the request did. */
function textResponse(content: string, { status, headers }: Head): Response {
  const ok = status >= 200 && status < 300;
  const read = { text: async () => content, json: async () => JSON.parse(content) };
  return {
    ok,
    status,
    url: '',
    body: null,
    headers: ok ? new Map(headers) : new Headers(headers),
    ...read,
  } as Response;
}
