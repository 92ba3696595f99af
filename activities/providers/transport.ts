import { Agent, request } from 'undici';
import { codeOf } from '../../shared/errors.ts';
import type { JsonObject } from '../../shared/json/json.ts';
import { stringifyJson } from '../../shared/json/text.ts';
import type { Endpoint } from './endpoint.ts';

// Node's own fetch gives up on a slow model after 300 s, whatever the timeout says.
const dispatcher = new Agent({ headersTimeout: 0, bodyTimeout: 0 });

/** What both SDKs' clients are made with. */
export function clientOptions({ baseUrl, settings }: Endpoint) {
  // The call's own deadline comes first. An explicit timeout also lifts Anthropic's cap on `max_tokens`.
  return { baseURL: baseUrl, fetch: postWhole, maxRetries: 0, timeout: settings.timeout + 1000 };
}

/** The body goes as text, since the SDKs' own encoding would spoil a long number. */
export function requestOptions(body: JsonObject, signal: AbortSignal) {
  return { body: stringifyJson(body), headers: { 'content-type': 'application/json' }, signal };
}

/**
 * A `fetch` for posting text. It reads the whole response, so a cut connection is one kind of error wherever the cut
 * falls, and it follows no redirect, so a key goes nowhere else.
 */
async function postWhole(url: string | URL | Request, init: RequestInit = {}): Promise<Response> {
  try {
    const { statusCode, headers, body } = await request(String(url), {
      dispatcher,
      method: 'POST',
      headers: Object.fromEntries(new Headers(init.headers)),
      body: String(init.body),
      signal: init.signal,
    });
    const text = await body.text();
    return new Response(text || null, {
      status: statusCode,
      headers: Object.entries(headers).map(([name, value]) => [name, String(value)]),
    });
  } catch (error) {
    // The SDKs drop any cause whose words mention a timeout, and with it the code that tells why.
    throw Object.assign(new Error('The connection failed.'), { code: codeOf(error) });
  }
}
