/** Where a call stands in a job. */
interface CallPlace {
  position: number;
  stage: string;
  /** Which of the document's questions in that stage, such as a chunk's. Empty when there is only one. */
  question: string;
  /** Both count from 0. */
  revision: number;
  attempt: number;
}

export interface Fault {
  kind: string;
  message: string;
}

export type CallOutcome =
  | { outcome: 'valid'; reply: string; fault: null }
  /** The reply does not fit the schema, so the model is asked again and told why. */
  | { outcome: 'invalid'; reply: string; fault: Fault }
  /** No reply came, by no fault of the request, so it is sent again. */
  | { outcome: 'lost'; reply: null; fault: Fault }
  /** Asking again would end the same way: the reply was cut off or refused, or the input is too long. */
  | { outcome: 'failed'; reply: string | null; fault: Fault };

export type Attempt = CallPlace & CallOutcome & { model: string };

export interface CallCost {
  inputTokens: number | null;
  cachedInputTokens: number | null;
  outputTokens: number | null;
  /** In USD. Null when the price is unknown. */
  cost: number | null;
}

/** A row of the ledger, which is a job's memory, the cache and the bill at once. */
export type CallRecord = CallPlace &
  CallOutcome &
  CallCost & {
    /** The model's name in the pipeline. */
    model: string;
    /** Equal for calls that ask the same model the same question as the same revision, in any job. */
    key: string;
    /** Copied from an earlier job, at no cost. */
    cached: boolean;
    /** The provider's id of the batch that it went in. */
    batch: string | null;
    milliseconds: number | null;
    /** How often the provider said to wait first. */
    waits: number;
    answeredAt: Date;
  };

export const NO_COST: CallCost = { inputTokens: null, cachedInputTokens: null, outputTokens: null, cost: 0 };
