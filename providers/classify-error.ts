import { codeOf, messageOf, TercetError } from '../shared/errors.ts';
import { CallError, type OutputMode, type Reply } from '../shared/models/call.ts';
import { RESPONSE_TOO_LONG } from './adapter.ts';
import type { Endpoint, ErrorClassifier } from './endpoint.ts';
import { type ErrorBody, readErrorBody, requestIdIn, retryAfterMs } from './error-body.ts';
import { type FailureKind, failure } from './failures.ts';
import { goesByProxy } from './routes.ts';

const NO_CREDIT_CODE = /insufficient_quota|credit_balance|spend_limit|usage_limit|on_hold|billing/;
const NO_CREDIT =
  /credit balance is too low|no credits|credits are depleted|(reached|exceeded) .{0,40}(usage limits|spend(ing)? (limit|cap))/i;
const OVERFLOW =
  /context[ _](length|size|window|limit)|prompt is too long|input (token count|length).* exceeds|max_tokens must be at least 1/i;
const OUTPUT_LIMIT = /max_tokens or model output limit was reached/i;
const VAGUE = /^Request contains an invalid argument\.?$/i;
const RESPONSES_ONLY = /v1\/responses|not a chat model/i;
const TOO_LARGE = /string_above_max_length|limit_exceeded|too[ _]large for|payload size exceeds/i;
const FILTERED = /content[ _](filter|policy|management)|invalid_prompt|moderation|flagged|content exists risk/i;
const BAD_KEY = /invalid_api_key|api_key_invalid|api key (not valid|expired)|pass a valid api key/i;
const NO_MODEL = /model_not_found|(invalid|unknown|not a valid) model|model\b.{0,100}not (exist|found)/i;
const FORMAT = /response_format|output_config\.format|json_object|json mode|schema|grammar|structured.output/i;
const NO_ROUTE_FOR_FORMAT = /no endpoints found that .*(parameters|support)/i;
const PARAMETER = /parameter|argument|unknown (name|field)|extra inputs|max_(completion_)?tokens|prompt_cache/i;
const NO_VISION = /image input|multi-?modal (model|data)/i;
const FILE = /\b(images?|pdf)\b|image_|file_data|media_|part type/i;
const OVERLOADED = /overloaded|loading model|server busy/i;

const UNREACHABLE = /^(ECONNREFUSED|ENOTFOUND|EAI_\w+|E(HOST|NET)(UNREACH|DOWN)|UND_ERR_CONNECT_TIMEOUT)$/;
const SILENT = /^UND_ERR_(HEADERS|BODY)_TIMEOUT$/;
const TLS = /CERT|SSL|TLS|UNABLE_TO_VERIFY/;

/** Classifies an error that a server sent. `status` is undefined where a batch reports the error without one. */
export function responseError(
  endpoint: Endpoint,
  status: number | undefined,
  body: unknown,
  { headers, classify }: { headers?: Headers; classify?: ErrorClassifier } = {},
): CallError {
  const errorBody = readErrorBody(status ?? 200, body, headers);
  const classified = classify?.(errorBody) ?? endpoint.classify?.(errorBody);
  const named = kindOf(errorBody, Object.keys(endpoint.settings.params));
  // A call that broke off after it was accepted may have been billed, so it must not be repeated without end.
  const kind = classified ?? (status === 200 && named === 'overloaded' ? 'server-error' : named);
  const words = errorBody.message.startsWith('<') ? 'a web page' : errorBody.message;
  const detail = [status && `HTTP ${status}`, words].filter(Boolean).join(', ');
  const error = failure(endpoint, kind, detail, {
    retryAfterMs: errorBody.retryAfterMs ?? retryAfterMs(headers, errorBody.message),
    requestId: requestIdIn(headers, body),
  });
  const forbidsRetry = !classified && error.action === 'retry' && headers?.get('x-should-retry') === 'false';
  return forbidsRetry ? new CallError('fail-call', kind, error.message) : error;
}

/** Classifies whatever an SDK threw. An `APIError` must hold the whole body as its `error`. */
export function sdkError(endpoint: Endpoint, thrown: unknown, classify?: ErrorClassifier): CallError {
  const { name, status, error, headers }: Partial<Error & { status: number; error: unknown; headers: Headers }> =
    Object(thrown);
  // The SDKs wrap what their `fetch` throws.
  const own = [thrown, Object(thrown).cause].find((one) => one instanceof CallError || one instanceof TercetError);
  if (own) return own instanceof CallError ? own : new CallError('fail-job', 'usage', messageOf(own));
  if (status) return responseError(endpoint, status, error, { headers, classify });
  if (name === 'SyntaxError') return failure(endpoint, 'bad-response', 'broken JSON');
  const code = codeOf(thrown) ?? messageOf(thrown);
  if (/^Maximum call stack/.test(code)) return failure(endpoint, 'bad-response', 'JSON that is nested too deeply');
  if (code === RESPONSE_TOO_LONG) return failure(endpoint, 'response-too-long');
  const [, ofProxy] = /^PROXY_(\d+)$/.exec(code) ?? [];
  if (ofProxy) return failure(endpoint, Number(ofProxy) >= 500 ? 'proxy-away' : 'proxy-refused', `HTTP ${ofProxy}`);
  if (UNREACHABLE.test(code) && isProxied(endpoint)) return failure(endpoint, 'proxy-away', code);
  if (UNREACHABLE.test(code)) return failure(endpoint, 'unreachable', code);
  if (SILENT.test(code)) return failure(endpoint, 'timeout', `silent for ${endpoint.settings.timeout / 1000} s`);
  return failure(endpoint, TLS.test(code) ? 'tls' : 'connection-lost', code);
}

/** Classifies a body that came with HTTP 200 and is no reply. */
export function unreadableResponse(endpoint: Endpoint, body: unknown): CallError {
  const { error }: { error?: unknown } = Object(Array.isArray(body) ? body[0] : body);
  if (error) return responseError(endpoint, 200, body);
  return failure(endpoint, 'bad-response', typeof body === 'string' && /^\s*</.test(body) ? 'a web page' : '');
}

/** The reply that some errors stand for. Neither says what it has cost. */
export function replyBehind({ kind }: CallError): Reply | undefined {
  if (kind === 'response-too-long') return { text: '', finish: 'oversized', usage: null };
  return kind === 'output-limit' ? { text: '', finish: 'truncated', usage: null } : undefined;
}

function isProxied({ baseUrl = '', env }: Endpoint): boolean {
  return URL.canParse(baseUrl) && goesByProxy(new URL(baseUrl).hostname, env);
}

/** Only free text fails for being empty. With a schema, validation catches it, and the tokens are still counted. */
export function emptyReplyError(endpoint: Endpoint, reply: Reply, mode: OutputMode | undefined): CallError | undefined {
  return !mode && reply.finish === 'complete' && !reply.text.trim() ? failure(endpoint, 'empty-reply') : undefined;
}

/** Statuses alone mislead: no credit comes as 400 or 429, and a long input as 400, 429 or 500. So order matters. */
function kindOf({ status, codes, param, message }: ErrorBody, userParams: string[]): FailureKind {
  // Google gives every 400 this code.
  const said = [
    ...codes.filter((code) => code !== 'INVALID_ARGUMENT'),
    param,
    message.startsWith('<') ? '' : message,
  ].join(' ');
  if (status === 402 || codes.some((code) => NO_CREDIT_CODE.test(code)) || NO_CREDIT.test(said)) return 'no-credit';
  if (status === 401 || BAD_KEY.test(said)) return 'bad-key';
  if (status === 407) return 'proxy-refused';
  if (status === 400 && OUTPUT_LIMIT.test(said)) return 'output-limit';
  if (status === 400 && VAGUE.test(message)) return 'invalid-argument';
  if (status === 404 && RESPONSES_ONLY.test(said)) return 'wrong-api';
  if (status === 413) return 'request-too-large';
  if (status === 429) return /request too large/i.test(said) ? 'request-too-large' : 'rate-limit';
  if (OVERFLOW.test(said)) return 'context-overflow';
  if (status === 529 || OVERLOADED.test(said)) return 'overloaded';
  if (status === 408 || status === 504) return 'timeout';
  // A model without eyes is reported as 400, 404 or 500, and still serves the documents that have text.
  if (NO_VISION.test(said) && !FORMAT.test(said)) return 'file-refused';
  if (status === 405 || status === 501 || (status >= 300 && status < 400)) return 'wrong-url';
  // Some servers report a request that fails their validation as their own error.
  if (status === 500 && /response_format|json.schema/i.test(said)) return 'schema-refused';
  if (status >= 500 || status === 409 || status === 200) return 'server-error';

  if (FILTERED.test(said)) return 'content-filter';
  if (status === 404 && NO_ROUTE_FOR_FORMAT.test(said)) return 'schema-refused';
  if (status !== 404 && status !== 403 && FORMAT.test(said)) return 'schema-refused';
  if (NO_MODEL.test(said)) return 'unknown-model';
  if (status === 404) return /model|deployment|no endpoints/i.test(said) ? 'unknown-model' : 'wrong-url';
  if (status === 403) return 'forbidden';
  if (FILE.test(said)) return 'file-refused';
  if (TOO_LARGE.test(said) && !PARAMETER.test(said)) return 'request-too-large';
  // Only an error that points at the settings may stop the job. Any other may be about this one document.
  if (/^messages\b/.test(param || message)) return 'bad-request';
  const words = said.split(/\W+/);
  return param || PARAMETER.test(said) || userParams.some((name) => words.includes(name))
    ? 'bad-parameter'
    : 'bad-request';
}
