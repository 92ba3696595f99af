import type { Attachment } from '../attachment.ts';
import type { Schema } from '../schema/model.ts';

/** How a model is held to a schema, strongest first: by the provider's decoder, to any JSON, or by words alone. */
export const OUTPUT_MODES = ['schema', 'json', 'prompt'] as const;
export type OutputMode = (typeof OUTPUT_MODES)[number];

export interface Message {
  role: 'user' | 'assistant';
  content: string;
  /** Only in a user's turn. They are sent ahead of its text. */
  attachments?: Attachment[];
}

export interface ModelRequest {
  /** The part that is the same for every document, which providers' prompt caches can serve. */
  system: string;
  messages: Message[];
  /** Without one, the reply is free text. */
  schema?: Schema;
  /** Counts from 0. */
  revision: number;
}

/** Tokens. */
export interface Usage {
  /** Includes `cachedInput` and `cacheWrite`. */
  input: number;
  cachedInput: number;
  cacheWrite: number;
  /** Includes reasoning. */
  output: number;
  /** In USD: what it may cost beside its tokens, and what the provider says that it has cost in all. */
  fees?: number;
  billed?: number;
}

export interface Reply {
  text: string;
  /** An `oversized` reply was too long to be read, and has no text. */
  finish: 'complete' | 'truncated' | 'refused' | 'oversized';
  usage: Usage | null;
}

/** What to do about a call that brought no reply. */
export const ERROR_ACTIONS = [
  'wait', // a rate limit or an overload: slow down, and count it against nobody
  'retry', // a server error, a timeout, a cut connection, an error inside HTTP 200
  'unreachable', // a refused connection, an unknown host, a bad certificate
  'fail-call', // this input will never work: too long, or filtered
  'pause', // nothing works until someone pays or mends the key
  'fail-job', // the settings are wrong: an unknown model, a refused parameter, a wrong URL
] as const;
export type ErrorAction = (typeof ERROR_ACTIONS)[number];

/** A failed attempt. Its message names the cause and the remedy, and never holds a key. */
export class CallError extends Error {
  override readonly name = 'CallError';

  constructor(
    readonly action: ErrorAction,
    /** Such as `rate-limit`, `context-overflow`, `no-credit` or `bad-key`. */
    readonly kind: string,
    message: string,
    readonly retryAfterMs?: number,
  ) {
    super(message);
  }
}

/** Whether the error stops the whole job, and not just one call. */
export function stopsJob(error: unknown): boolean {
  return error instanceof CallError && (error.action === 'pause' || error.action === 'fail-job');
}

/** The same for two failures of one cause. */
export function withoutRequestId(message: string): string {
  return message.replace(/ Request id: \S+/, '');
}
