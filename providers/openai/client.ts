import OpenAI, { APIError } from 'openai';
import type { Send } from '../adapter.ts';
import { sdkError } from '../classify-error.ts';
import type { Endpoint } from '../endpoint.ts';
import { type ClientOptions, liveOptions, requestOptions } from '../transport.ts';

class Client extends OpenAI {
  /** The SDK keeps only the body's `error` key, which many compatible servers do not have. */
  protected override makeStatusError(status: number, body: object, text: string | undefined, headers: Headers) {
    return new APIError(status, body ?? { message: text }, text, headers);
  }
}

export function openaiClient(endpoint: Endpoint, options: ClientOptions): OpenAI {
  return new Client({
    ...options,
    apiKey: endpoint.key ?? 'unused', // the SDK insists on one
    adminAPIKey: null,
    ...(endpoint.settings.provider !== 'openai' && withoutOpenaiAccount(endpoint)),
  });
}

export function openaiSender(endpoint: Endpoint): Send {
  const client = openaiClient(endpoint, liveOptions(endpoint));
  return (body, signal) =>
    client.post('/chat/completions', requestOptions(body, signal)).catch((error: unknown) => {
      throw sdkError(endpoint, error);
    });
}

/** The SDK reads headers from the process's environment. They are meant for OpenAI alone. */
function withoutOpenaiAccount({ key }: Endpoint) {
  const inherited = process.env.OPENAI_CUSTOM_HEADERS?.match(/^[^:\n]+(?=:)/gm) ?? [];
  const dropped = Object.fromEntries(inherited.map((name) => [name.trim().toLowerCase(), null]));
  return {
    organization: null,
    project: null,
    defaultHeaders: { ...dropped, authorization: key ? `Bearer ${key}` : null },
  };
}
