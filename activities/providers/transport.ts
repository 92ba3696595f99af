import { Readable } from 'node:stream';
import { Agent, request } from 'undici';
import { codeOf } from '../../shared/errors.ts';
import type { JsonObject } from '../../shared/json/json.ts';
import { stringifyJson } from '../../shared/json/text.ts';
import type { Endpoint } from './endpoint.ts';

// Node's own fetch gives up on a slow model after 300 s, whatever the timeout says.
const dispatcher = new Agent({ headersTimeout: 0, bodyTimeout: 0 });

const LONGEST_TIMER = 2 ** 31 - 1;
/** What both SDKs accept when they download a file. */
export const DOWNLOAD = 'application/binary';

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
async function exchange(url: string | URL | Request, init: RequestInit = {}, silenceMs = 0): Promise<Response> {
  const sent = Object.fromEntries(new Headers(init.headers));
  try {
    const { statusCode, headers, body } = await request(String(url), {
      dispatcher,
      method: init.method,
      headers: sent,
      body:
        init.body instanceof ReadableStream ? Readable.from(init.body, { objectMode: false }) : init.body?.toString(),
      signal: init.signal,
      headersTimeout: silenceMs,
      bodyTimeout: silenceMs,
    });
    const head = { status: statusCode, headers: Object.entries(headers).map(([name, value]) => [name, String(value)]) };
    return sent.accept === DOWNLOAD && statusCode === 200
      ? new Response(body, head)
      : new TextResponse(await body.text(), head);
  } catch (error) {
    // The SDKs drop any cause whose words mention a timeout, and with it the code that tells why.
    throw Object.assign(new Error('The connection failed.'), { code: codeOf(error) });
  }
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
