import type { IncomingHttpHeaders } from 'node:http';
import type { SentFile } from './attachments.ts';
import type { Usage } from './tokens.ts';

export type Provider = 'openai' | 'anthropic' | 'compatible' | 'google' | 'vertex' | 'azure' | 'bedrock';

/** A model call that the provider accepted. A line of a batch becomes one when it runs. */
export interface Call {
  provider: Provider;
  model: string;
  system: string;
  /** Without the system prompt. */
  messages: { role: string; text: string }[];
  /** The first user message. */
  user: string;
  /** The PDFs and images of all messages, in order. */
  files: SentFile[];
  schema?: Record<string, unknown>;
  body: Record<string, unknown>;
  headers: IncomingHttpHeaders;
  /** The id of the batch that it ran in. */
  batch?: string;
  /** How many earlier calls had the same body. */
  repeat: number;
  /** Whether the model's answer, and not a fault, was handed over in full. */
  answered: boolean;
  /** The tokens that its answer reported. */
  usage?: Usage;
}

/** Sent as it is, even against the call's schema, but cut short at the call's output cap. */
export type Answer = { json: unknown } | { text: string } | { truncated: string } | { refusal: string };

/** Faults that each provider reports in its own words. */
export type ApiFault =
  | 'rate-limit'
  | 'overloaded'
  | 'server-error'
  | 'no-credit'
  | 'spend-limit'
  | 'revoked-key'
  | 'context-overflow'
  | 'request-too-large'
  | 'schema-refused'
  // Only some have these.
  | 'daily-quota'
  | 'output-limit'
  | 'unverified';

export interface Fault {
  fault: ApiFault | 'gateway-html' | 'error-in-200' | 'cut' | 'cut-in-body' | 'hang';
  /** In seconds. */
  retryAfter?: number;
}

export type Scripted = Answer | Fault;
export type Script = (call: Call) => Scripted | Promise<Scripted>;

/** A fault of a request about files or batches. With `takesEffect` the provider does what was asked first: only the reply goes wrong. */
export interface Disturbance extends Fault {
  takesEffect?: boolean;
}

/** A request, or a line of a batch, that broke one of the provider's rules. */
export interface Refused {
  provider: Provider;
  status: number;
  message: string;
  batch?: string;
}
