const MB = 1024 * 1024;

/** The providers' limits. A test lowers them to reach them cheaply; one left unset is each provider's own. */
export interface Limits {
  contextTokens?: number;
  /** Anthropic: the body of a live call. */
  requestBytes?: number;
  batchRequests?: number;
  batchBytes?: number;
  /** OpenAI: input tokens of one model, over all unfinished batches. */
  enqueuedTokens?: number;
  /** OpenAI: batches created in an hour. */
  batchesPerHour?: number;
  /** Anthropic: requests, over all unfinished batches. */
  queuedRequests?: number;
}

export const OPENAI_LIMITS = {
  batchRequests: 50_000,
  batchBytes: 200 * MB,
  enqueuedTokens: 1_000_000_000,
  batchesPerHour: 2000,
};

export const ANTHROPIC_LIMITS = {
  requestBytes: 128 * MB,
  batchRequests: 100_000,
  batchBytes: 256 * MB,
  queuedRequests: 200_000,
};
