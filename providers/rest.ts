import type { Json, JsonObject } from '../shared/json/json.ts';
import { stringifyJson } from '../shared/json/text.ts';
import { DOWNLOAD, type Send } from './adapter.ts';
import { sdkError } from './classify-error.ts';
import type { Endpoint } from './endpoint.ts';
import { type ClientOptions, exchange, liveOptions } from './transport.ts';

interface Sent {
  json?: Json;
  /** Its length goes in `headers`. */
  stream?: AsyncIterable<Buffer>;
  headers?: Record<string, string>;
  signal?: AbortSignal;
}

/** For the APIs whose SDKs would only be in the way. It fails as an SDK does, so that errors are read in one place. */
export class Rest {
  /** @param credentials the headers that hold the key, if there is one. */
  constructor(
    private readonly endpoint: Endpoint,
    private readonly options: ClientOptions,
    private readonly credentials: Record<string, string>,
  ) {}

  /** @param target a path below the base URL, or a whole URL. */
  async send(method: string, target: string, { json, stream, headers, signal }: Sent = {}): Promise<Response> {
    const response = await this.options.fetch(target.startsWith('/') ? this.options.baseURL + target : target, {
      method,
      headers: { ...this.credentials, ...(json !== undefined && { 'content-type': 'application/json' }), ...headers },
      body: json === undefined ? (stream as RequestInit['body']) : stringifyJson(json),
      signal,
    });
    const isMoved = headers?.accept === DOWNLOAD && response.headers.has('location');
    if (response.ok || isMoved) return response;
    throw await refusalIn(response);
  }

  async json(method: string, target: string, sent?: Sent): Promise<unknown> {
    return bodyOf(await this.send(method, target, sent));
  }

  /** It follows one redirect, without the credentials if that leads elsewhere. */
  async download(url: string, signal: AbortSignal): Promise<Response> {
    const headers = { accept: DOWNLOAD };
    const first = await this.send('GET', url, { headers });
    if (first.ok) return first;
    const moved = new URL(first.headers.get('location') ?? '', url);
    const response = await (moved.origin === new URL(url).origin
      ? this.send('GET', moved.href, { headers })
      : exchange({ env: this.endpoint.env }, moved, { headers, signal }, this.endpoint.settings.timeout));
    if (response.ok) return response;
    throw await refusalIn(response);
  }
}

/** Makes a model's live calls at one path. */
export function restSender(endpoint: Endpoint, path: string, credentials: Record<string, string>): Send {
  const rest = new Rest(endpoint, liveOptions(endpoint), credentials);
  return (json: JsonObject, signal) =>
    rest.json('POST', path, { json, signal }).catch((error: unknown) => {
      throw sdkError(endpoint, error);
    });
}

export function bearerOf({ key }: Endpoint): Record<string, string> {
  return key ? { authorization: `Bearer ${key}` } : {};
}

async function bodyOf(response: Response): Promise<unknown> {
  const text = await response.text();
  return /json/.test(response.headers.get('content-type') ?? '') && text ? JSON.parse(text) : text;
}

async function refusalIn(response: Response): Promise<Error> {
  const error = await bodyOf(response).catch(() => '');
  return Object.assign(new Error(`HTTP ${response.status}`), {
    status: response.status,
    error,
    headers: response.headers,
  });
}
