import { CallError } from '../../shared/models/call.ts';
import type { ErrorClassifier } from '../endpoint.ts';
import type { ErrorBody } from '../error-body.ts';

const TOKEN_CAP = /token_limit_exceeded|enqueued/i;
const BATCH_RATE = /queue|hour/i;
const TOO_LARGE = /too[ _]large|maximum_requests_exceeded|json_values_limit|^requests: .*at most/i;
const NO_BATCHES = /\bmodel\b.{0,120}(not support.{0,30}batch|-batch\b)/i;
const NO_FILE = /cannot find file/i;
const NO_ROUTE = [404, 405, 501];

const wordsOf = ({ message, codes }: ErrorBody): string => [message, ...codes].join(' ');

/** For the refusal of a whole batch, whether it comes at once or when the batch is validated. */
export const classifyBatchError: ErrorClassifier = (errorBody) => {
  const said = wordsOf(errorBody);
  if (TOKEN_CAP.test(said) || (errorBody.status === 429 && BATCH_RATE.test(said))) return 'batch-queue-full';
  if (errorBody.status === 413 || TOO_LARGE.test(said)) return 'batch-too-large';
  // A gateway may serve live calls only. If the model or the URL is simply wrong, a live call will say so.
  const unserved = NO_ROUTE.includes(errorBody.status) || errorBody.codes.includes('model_not_found');
  return unserved || NO_BATCHES.test(said) ? 'batch-unsupported' : undefined;
};

/** For the requests that hand a batch over. Whatever a failing server says, it may have taken the batch first. */
export const classifySubmissionError: ErrorClassifier = (errorBody) => {
  const { status, message } = errorBody;
  if (status === 408 || status === 409 || (status >= 500 && !NO_ROUTE.includes(status))) return 'server-error';
  return NO_FILE.test(message) ? 'file-not-ready' : classifyBatchError(errorBody);
};

export const classifyLineError: ErrorClassifier = (errorBody) => {
  if (errorBody.codes.includes('batch_expired')) return 'expired';
  if (errorBody.codes.includes('batch_cancelled')) return 'cancelled';
  return NO_BATCHES.test(errorBody.message) ? 'batch-unsupported' : undefined;
};

/** For requests about one batch or file. Only the API's own word counts: a gateway's 404 must not lose paid work. */
export const classifyNotFound: ErrorClassifier = ({ status, codes, message }) =>
  status === 404 && codes.some((code) => /_error$|^notFound$/i.test(code)) && !/invalid url/i.test(message)
    ? 'batch-gone'
    : undefined;

/** For `catch`, where it is no fault that the batch or file is gone. */
export function ignoreGone(error: unknown): undefined {
  if (error instanceof CallError && error.kind === 'batch-gone') return undefined;
  throw error;
}
