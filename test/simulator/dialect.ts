import type { IncomingHttpHeaders } from 'node:http';
import type { ApiError, Reply, Request } from './http.ts';
import type { ApiFault, Fault, Provider } from './script.ts';
import type { Prompt, Usage } from './tokens.ts';

export interface Completion {
  text: string;
  ending: 'finished' | 'truncated' | 'refused';
  usage: Usage;
  inBatch: boolean;
}

/** How one provider reads a model call, and words its answers and errors. */
export interface Dialect {
  provider: Provider;
  /** Throws an `ApiError` for a missing or wrong key. Without `apiKey`, any key is right. */
  authorize(headers: IncomingHttpHeaders, apiKey: string | undefined, request: Request): void;
  /** Throws an `ApiError` for whatever the provider refuses. */
  read(body: unknown, context: { headers: IncomingHttpHeaders; contextTokens?: number; inBatch: boolean }): Prompt;
  completion(prompt: Prompt, completion: Completion): unknown;
  faults: Partial<Record<ApiFault, ApiError>>;
  error(error: ApiError): Reply;
  /** The headers of every reply. */
  headers(): Record<string, string>;
}

export function bearerOf(headers: IncomingHttpHeaders): string | undefined {
  return headers.authorization?.match(/^Bearer (\S+)$/)?.[1];
}

export function gatewayPage(status: number, title: string): Reply {
  const body = `<html><head><title>${status} ${title}</title></head><body><h1>${status} ${title}</h1></body></html>`;
  return { status, body, headers: { 'content-type': 'text/html' } };
}

/** `whole` is the reply that a cut in the body interrupts. */
export function faultReply(dialect: Dialect, { fault, retryAfter }: Fault, whole: () => Reply): Reply {
  if (fault === 'cut' || fault === 'hang') return { body: '', breaks: fault };
  if (fault === 'cut-in-body') return { ...whole(), breaks: fault };
  if (fault === 'error-in-200') return { ...dialect.error(dialect.faults.overloaded), status: 200 };
  const reply = fault === 'gateway-html' ? gatewayPage(502, 'Bad Gateway') : dialect.error(dialect.faults[fault]);
  // Only Anthropic promises the header.
  const seconds = retryAfter ?? (fault === 'rate-limit' && dialect.provider === 'anthropic' ? 1 : undefined);
  return seconds === undefined ? reply : { ...reply, headers: { ...reply.headers, 'retry-after': String(seconds) } };
}
