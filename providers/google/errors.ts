import { classifySubmissionError } from '../batches/classify-error.ts';
import type { ErrorClassifier } from '../endpoint.ts';

export const classifyGoogleError: ErrorClassifier = ({ status, codes, message }) => {
  // Its delay of half a minute misleads.
  if (status === 429 && codes.some((code) => code.includes('PerDay'))) return 'daily-quota';
  if (/too many states/i.test(message)) return 'schema-refused';
  // An organisation's policy may deny Claude's structured output alone.
  if (codes.includes('FAILED_PRECONDITION')) return /structured.output/i.test(message) ? 'schema-refused' : 'forbidden';
  return undefined;
};

/** A full queue is told by nothing but a 429 without a quota. */
export const classifyCreation: ErrorClassifier = (errorBody) =>
  errorBody.status === 429 && errorBody.retryAfterMs === undefined && !/credits|spending/i.test(errorBody.message)
    ? 'batch-queue-full'
    : classifySubmissionError(errorBody);

/** Only the API's own word counts. */
export const classifyMissing: ErrorClassifier = ({ status, codes, message }) =>
  status === 404 && codes.some((code) => /^(NOT_FOUND|notFound)$/.test(code)) && !/invalid url/i.test(message)
    ? 'batch-gone'
    : undefined;

/** The Files API does not say whether a file is missing or somebody else's. Elsewhere these words mean a lack of rights. */
export const classifyUndeleted: ErrorClassifier = (errorBody) =>
  /or it may not exist/.test(errorBody.message) ? 'batch-gone' : classifyMissing(errorBody);
