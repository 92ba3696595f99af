import type { JsonObject } from '../../shared/json/json.ts';
import type { Message, Reply } from '../../shared/models/call.ts';

export interface CustomRequest {
  model: string;
  /** Already asks for JSON and shows the schema, when there is one. */
  system: string;
  messages: Message[];
  /** Plain JSON Schema, for a service that can enforce it. */
  schema?: JsonObject;
  revision: number;
  maxOutputTokens?: number;
  params: JsonObject;
}

export interface CustomContext {
  signal: AbortSignal;
  baseUrl?: string;
  apiKey?: string;
}

type CustomReply =
  | string
  | {
      text: string;
      finish?: Exclude<Reply['finish'], 'oversized'>;
      usage?: { input: number; output: number; cachedInput?: number; cacheWrite?: number } | null;
    };

/**
 * A provider of your own, named as `provider: ./file.ts#name`. It makes one attempt. To say what a failure means,
 * throw an error with a `verdict`, and perhaps a `kind` and `retryAfterMs`; any other error is retried.
 */
export interface CustomProvider {
  (request: CustomRequest, context: CustomContext): CustomReply | Promise<CustomReply>;
  batches?: CustomBatches;
}

/** Each makes one attempt, and fails as a call does. */
export interface CustomBatches {
  /** Of one batch. Default: 50,000 requests and 100 MB. */
  limits?: { requests?: number; bytes?: number };
  /** Gives the batch's id. Keep `label` with the batch. */
  create(
    label: string,
    requests: AsyncIterable<{ id: string; request: CustomRequest }>,
    context: CustomContext,
  ): Promise<string>;
  /** The id of the batch with this label, if there is one. It is asked before anything is sent again. */
  find(label: string, context: CustomContext): Promise<string | undefined>;
  poll(id: string, context: CustomContext): Promise<'queued' | 'processing' | 'ended'>;
  /** Of an ended batch, in any order. A request without a result is sent again. */
  results(id: string, context: CustomContext): AsyncIterable<{ id: string; reply?: CustomReply; error?: unknown }>;
  /** Harmless on a batch that has ended. */
  cancel(id: string, context: CustomContext): Promise<void>;
  /** Deletes what the service holds of an ended batch. Harmless when repeated. */
  cleanUp?(id: string, context: CustomContext): Promise<void>;
}
