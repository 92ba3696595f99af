import type { Json } from '../../shared/json/json.ts';
import type { CallError, ModelRequest, OutputMode, Reply } from '../../shared/models/call.ts';

/**
 * A provider's batch API. One call is one attempt, which rejects with a `CallError` or with the reason of an aborted
 * signal. It holds nothing that a crash could lose.
 */
export interface BatchApi {
  /** Of one batch. `bytes` is the size of the file of lines, with a safe margin. */
  limits: { requests: number; bytes: number };
  /** The request for `line`, with its images scaled. */
  fitted(request: ModelRequest): ModelRequest | Promise<ModelRequest>;
  /** One request, without a newline. `id` matches `^[a-zA-Z0-9_-]{1,64}$` and starts with the submission's nonce. */
  line(id: string, request: ModelRequest): { text: string; mode: OutputMode | undefined };
  /** Everything before the step that costs money. `path` is a file of lines. Commit the result before `create`. */
  prepare(submission: Submission, path: string, signal: AbortSignal): Promise<Json>;
  /** Resolves to the batch's id. The batch may exist after an abort, or a `retry` or `unreachable` error. */
  create(submission: Submission, prepared: Json, path: string, signal: AbortSignal): Promise<string>;
  /** The batches that are, or may be, this submission, oldest first. A new batch can be missing from a first look. */
  find(submission: Submission, prepared: Json, signal: AbortSignal): Promise<FoundBatch[]>;
  /** Rejects with `batch-gone` when there is no such batch. */
  poll(id: string, signal: AbortSignal): Promise<BatchProgress>;
  /** Every readable line of an ended batch, in any order. Repeatable. Results that are gone for good yield nothing. */
  results(id: string, signal: AbortSignal): AsyncIterable<BatchResult>;
  /** A reply of `results`, or the error that a live call in its line's mode would have made of it. */
  check(reply: Reply, mode: OutputMode | undefined): Reply | CallError;
  /** Harmless on a batch that has ended or is gone. */
  cancel(id: string, signal: AbortSignal): Promise<void>;
  /** Deletes what the provider holds of this submission, results too. Harmless when repeated. */
  cleanUp(submission: Submission, id: string | undefined, signal: AbortSignal): Promise<void>;
  /** Gives up a mode in which a line's schema was refused, as a live call would. False for any other error, or when no mode is left. */
  fallBack(
    request: ModelRequest,
    mode: OutputMode | undefined,
    error: CallError,
    signal: AbortSignal,
  ): Promise<boolean>;
}

/** One intent to create one batch. */
export interface Submission {
  /** 12 hex digits. */
  nonce: string;
  calls: number;
  createdAt: Date;
  /** Throws if its calls may have gone into another batch. Await it before a second request to create it. */
  checkWanted?(): Promise<void>;
}

export interface FoundBatch {
  id: string;
  /** Otherwise it may be another program's, and must not be cancelled. */
  proved: boolean;
}

export interface BatchProgress {
  state: 'queued' | 'processing' | 'ended';
  /** The whole batch was refused, and nothing ran. */
  failure?: CallError;
}

interface BatchResult {
  id: string;
  result: Reply | CallError;
}
