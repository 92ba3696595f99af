import type { Json } from '../shared/json/json.ts';
import type { ModelRequest, Reply } from '../shared/models/call.ts';
import type { BatchApi } from './batches/batch-api.ts';

export interface Provider {
  /**
   * One attempt, and one more for each output mode that the provider refuses. Rejects with a `CallError`, or with the
   * reason of an aborted signal.
   */
  complete(request: ModelRequest, signal: AbortSignal): Promise<Reply>;
  /** Loads the SDK now, so that the first call need not. */
  warmUp?(): Promise<unknown>;
  /** The body that `complete` would send. It needs no key. */
  preview(request: ModelRequest): Json;
  /** Absent where the provider has no batch API. */
  batches?: BatchApi;
}
