import { CallError, type ErrorAction } from '../shared/models/call.ts';
import type { ModelSettings } from '../shared/models/settings.ts';

/** As much of an endpoint as a message needs. */
interface Speaker {
  settings: ModelSettings;
  baseUrl?: string;
  keyName?: string;
  key?: string;
}

type FailureDescription = [action: ErrorAction, cause: string, remedy: string];

const CHECK_STATUS = "if this lasts, check the provider's status";
const SHORTEN = 'shorten the document, or choose a model that takes more';

/** Every kind of failure, with what to do about it and what to say. KEY stands for the name of the key's variable. */
const FAILURES = {
  'rate-limit': ['wait', 'is rate limited', 'if this lasts, lower concurrency or set requestsPerMinute'],
  overloaded: ['wait', 'is overloaded', 'if this lasts, lower concurrency'],
  'server-error': ['retry', 'had a server error', CHECK_STATUS],
  'bad-response': ['retry', 'sent a response that holds no reply', 'if this lasts, check baseUrl'],
  'response-too-long': ['retry', 'sent a response of more than 16 MB', 'if this lasts, check baseUrl'],
  'empty-reply': ['retry', 'sent an empty reply', 'if this lasts, reword the prompt'],
  'connection-lost': ['retry', 'lost the connection', 'if this lasts, check the network and the server'],
  timeout: ['retry', 'did not answer in time', 'raise timeout, or lower concurrency'],
  unreachable: ['unreachable', 'cannot be reached', 'check baseUrl, the network, and that the server is running'],
  tls: ['unreachable', 'has no trusted TLS connection', 'check baseUrl, or name your CA in NODE_EXTRA_CA_CERTS'],
  'proxy-away': ['unreachable', 'cannot be reached through the proxy', 'check HTTPS_PROXY and NO_PROXY, and baseUrl'],
  'sign-in-away': ['unreachable', 'cannot be signed in to', "check the network, and the cloud's token service"],
  'output-limit': ['fail-call', 'reached its output limit', 'raise maxOutputTokens'],
  'invalid-argument': [
    'fail-call',
    'refused the request',
    'check that its files open, and that they are not encrypted',
  ],
  'context-overflow': ['fail-call', 'cannot take an input this long', SHORTEN],
  'request-too-large': ['fail-call', 'cannot take a request this large', `${SHORTEN}, or lower maxOutputTokens`],
  'prompt-truncated': [
    'fail-call',
    'read only part of the input',
    "raise Ollama's window with OLLAMA_CONTEXT_LENGTH or a Modelfile's num_ctx",
  ],
  'content-filter': ['fail-call', 'blocked the input with its content filter', 'try another model for this document'],
  'file-refused': [
    'fail-call',
    'refused a file',
    'check that the file opens, run OCR first, or choose a model that takes it',
  ],
  'bad-request': ['fail-call', 'refused the request', "check the document and the model's settings"],
  'no-credit': ['pause', 'has no credit left', 'add credit or raise the spending limit, then resume the job'],
  'bad-key': ['pause', 'did not accept the API key', 'put a valid key in KEY, then resume the job'],
  forbidden: ['pause', 'denied access', 'check what the key in KEY may use, then resume the job'],
  'daily-quota': [
    'pause',
    'has used up its quota for the day',
    'raise the quota or wait for the next day, then resume the job',
  ],
  'no-credentials': ['pause', 'has no credentials', 'sign in to the cloud or set KEY, then resume the job'],
  'proxy-refused': [
    'pause',
    'was refused by the proxy',
    "check the user and password in HTTPS_PROXY and the proxy's rules, or name the host in NO_PROXY, then resume the job",
  ],
  'no-bucket': ['fail-job', 'has no such bucket', 'create it, or correct bucket'],
  'unknown-profile': [
    'fail-job',
    'is not served there',
    'name an inference profile, such as global.anthropic.claude-haiku-5-5',
  ],
  'wrong-api': ['fail-job', 'is served only by the Responses API', 'set api: responses'],
  'unknown-model': ['fail-job', 'is not served there', "check the model's name, and that the key may use it"],
  'wrong-url': ['fail-job', 'has no such API', "check baseUrl, which ends in /v1 for most servers but not Anthropic's"],
  'bad-parameter': ['fail-job', 'refused a parameter', "change the model's params or maxOutputTokens"],
  'schema-refused': ['fail-job', 'refused the output format', 'set structuredOutput to choose another'],
  'batch-queue-full': [
    'wait',
    'has no room for another batch',
    "wait for earlier batches, or raise the account's limit",
  ],
  'batch-too-large': ['fail-call', 'cannot take a batch this large', 'send fewer or shorter documents in one batch'],
  'batch-unsupported': ['fail-job', 'takes no batches', 'run it live, or choose another model'],
  'batch-gone': ['retry', 'has no such batch', 'check that the key in KEY is of the account that made it'],
  'batch-not-ended': ['wait', 'has not ended the batch', 'wait until it has'],
  'file-not-ready': ['wait', 'cannot find the uploaded file yet', CHECK_STATUS],
  expired: ['retry', 'did not get to the request before its batch expired', 'send it again, or run it live'],
  cancelled: ['retry', 'did not get to the request before its batch was cancelled', 'send it again'],
} satisfies Record<string, FailureDescription>;

export type FailureKind = keyof typeof FAILURES;

/** `detail` is the server's own account. */
export function failure(
  endpoint: Speaker,
  kind: FailureKind,
  detail = '',
  { retryAfterMs, requestId }: { retryAfterMs?: number; requestId?: string } = {},
): CallError {
  const { settings, baseUrl, keyName = 'the variable that apiKeyEnv names' } = endpoint;
  const [action, cause, remedy] = FAILURES[kind];
  const who = baseUrl ? `${settings.model} at ${baseUrl}` : settings.model;
  const why = detail ? ` (${redactedLine(detail, endpoint)})` : '';
  const id = requestId && /^[\w.:-]{1,128}$/.test(requestId) ? ` Request id: ${requestId}.` : '';
  return new CallError(
    action,
    kind,
    `Model ${who} ${cause}${why}: ${remedy.replace('KEY', keyName)}.${id}`,
    retryAfterMs,
  );
}

const MAX_QUOTE = 300;
/** Anything shorter is a placeholder such as "none", and hiding it would only garble the words around it. */
const MIN_KEY_LENGTH = 8;

/** Someone else's text as one short line, without a key, whole or masked. */
export function redactedLine(text: string, { key = '' }: Speaker): string {
  const line = (key.length < MIN_KEY_LENGTH ? text : text.replaceAll(key, '[key]'))
    .replace(/\bsk-[\w*-]+/g, '[key]')
    .replace(/[\s\p{Cc}]+/gu, ' ')
    .trim()
    .replace(/\.$/, '');
  return (line.length > MAX_QUOTE ? `${line.slice(0, MAX_QUOTE)}…` : line).toWellFormed();
}

/** Before any request: a model that lacks its key pauses the job. */
export function requireKey({ keyProblem }: { keyProblem?: string }): void {
  if (keyProblem) throw new CallError('pause', 'missing-key', keyProblem);
}
