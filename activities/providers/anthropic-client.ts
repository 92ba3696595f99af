import Anthropic from '@anthropic-ai/sdk';
import type { Send } from './adapter.ts';
import type { Endpoint } from './endpoint.ts';
import { clientOptions, requestOptions } from './transport.ts';
import { sdkError } from './verdicts.ts';

export function anthropicSender(endpoint: Endpoint): Send {
  const client = new Anthropic({ ...clientOptions(endpoint), apiKey: endpoint.key });
  return (body, signal) =>
    client.post('/v1/messages', requestOptions(body, signal)).catch((error: unknown) => {
      throw sdkError(endpoint, error);
    });
}
