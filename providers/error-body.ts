import { isDeeperThan, isObject, type Json, type JsonObject } from '../shared/json/json.ts';

/** What a server said about a failure, in one form for all of them. */
export interface ErrorBody {
  status: number;
  /** Every code and type that it gave. */
  codes: string[];
  param: string;
  message: string;
  /** Where the body itself says how long to wait. */
  retryAfterMs?: number;
}

/** For errors that come without a failing status. */
const STATUS_OF_TYPE = new Map([
  ['invalid_request_error', 400],
  ['authentication_error', 401],
  ['billing_error', 402],
  ['permission_error', 403],
  ['not_found_error', 404],
  ['request_too_large', 413],
  ['rate_limit_error', 429],
  ['timeout_error', 504],
  ['overloaded_error', 529],
]);

/** The lines of Google's batches have gRPC's codes. */
const STATUS_OF_GRPC = new Map([
  [3, 400],
  [4, 504],
  [5, 404],
  [7, 403],
  [8, 429],
  [9, 400],
  [13, 500],
  [14, 503],
  [16, 401],
]);
/** Of a deeper body, only the status counts. */
const MOST_LEVELS = 100;
export const REQUEST_ID_HEADERS = ['x-request-id', 'request-id', 'apim-request-id', 'x-amzn-requestid'];

export function readErrorBody(httpStatus: number, body: unknown, headers?: Headers): ErrorBody {
  const error = innermost(isReadable(body) ? body : '');
  const { code, type, status, param, details, errors, metadata } = error;
  const number = Number(textOf(code));
  const ownStatus =
    number >= 400 && number < 600 ? number : (STATUS_OF_GRPC.get(number) ?? STATUS_OF_TYPE.get(textOf(type)));
  const entries = [details, errors].flat().filter(isObject);
  const quotas = entries.flatMap(({ violations }) => [violations].flat().filter(isObject));
  const reasons = [...entries, ...quotas].map((entry) => entry.error_code ?? entry.reason ?? entry.quotaId);
  const delay = entries.map(({ retryDelay }) => 1000 * Number.parseFloat(textOf(retryDelay))).find(Number.isFinite);
  return {
    status: httpStatus === 200 ? (ownStatus ?? 200) : httpStatus,
    codes: [code, type, status, ...reasons, headers?.get('x-amzn-errortype')?.split(':')[0]]
      .map(textOf)
      .filter(Boolean),
    param: textOf(param),
    // OpenRouter keeps the upstream provider's words apart from its own.
    message:
      `${textOf(error.message ?? error.Message ?? error.detail)} ${isObject(metadata) ? textOf(metadata.raw) : ''}`.trim(),
    retryAfterMs: delay && Math.ceil(delay),
  };
}

/** What the provider's support asks for. In a batch's results it stands in the line. */
export function requestIdIn(headers: Headers | undefined, body: unknown): string | undefined {
  return (
    REQUEST_ID_HEADERS.map((name) => headers?.get(name)).find(Boolean) ??
    (isObject(body) && isReadable(body) ? textOf(body.request_id) : undefined)
  );
}

function isReadable(body: unknown): boolean {
  return !isDeeperThan(MOST_LEVELS, body as Json);
}

/** Gemini wraps its error in a list, Anthropic's batches wrap theirs twice, vLLM not at all, and gateways send text. */
function innermost(body: unknown): JsonObject {
  if (Array.isArray(body)) return innermost(body[0]);
  if (!isObject(body)) return { message: typeof body === 'string' ? body : '' };
  return isObject(body.error) ? innermost(body.error) : { message: body.error ?? null, ...body };
}

function textOf(value: Json | undefined): string {
  if (value === undefined || value === null) return '';
  return typeof value === 'string' ? value : JSON.stringify(value);
}

const UNIT_MS: Record<string, number> = { ms: 1, s: 1000, m: 60_000, h: 3_600_000 };

/** From the headers, or else from words such as "try again in 1m30s". */
export function retryAfterMs(headers: Headers | undefined, message: string): number | undefined {
  const spoken = /(?:try again|retry) in ((?:[\d.]+(?:ms|s|m|h))+)/i.exec(message)?.[1];
  const parts = [...(spoken ?? '').matchAll(/([\d.]+)(ms|s|m|h)/g)];
  const wait = [
    Number(headers?.get('retry-after-ms') || Number.NaN),
    waitInHeader(headers?.get('retry-after') || 'none'),
    spoken ? parts.reduce((sum, [, amount, unit = '']) => sum + Number(amount) * Number(UNIT_MS[unit]), 0) : Number.NaN,
  ].find(Number.isFinite);
  return wait === undefined ? undefined : Math.max(0, Math.ceil(wait));
}

/** The milliseconds that a `Retry-After` asks for, in seconds or by a date. Not a number for any other text. */
export function waitInHeader(value: string): number {
  return Number.isFinite(Number(value)) ? Number(value) * 1000 : Date.parse(value) - Date.now();
}
