import Anthropic from '@anthropic-ai/sdk';
import type { Send } from '../adapter.ts';
import { sdkError } from '../classify-error.ts';
import type { Endpoint } from '../endpoint.ts';
import { type ClientOptions, liveOptions, requestOptions } from '../transport.ts';

export function anthropicClient({ key }: Endpoint, options: ClientOptions): Anthropic {
  return new Anthropic({ ...options, apiKey: key });
}

export function anthropicSender(endpoint: Endpoint): Send {
  const client = anthropicClient(endpoint, liveOptions(endpoint));
  return (body, signal) =>
    client.post('/v1/messages', requestOptions(body, signal)).catch((error: unknown) => {
      throw sdkError(endpoint, error);
    });
}
