import type { JsonObject } from '../../shared/json/json.ts';
import { CallError, type Reply } from '../../shared/models/call.ts';
import type { Adapter } from '../adapter.ts';
import type { BatchApi, Submission } from './batch-api.ts';
import { ignoreGone } from './classify-error.ts';

/** The part of a batch API in which providers differ. */
export interface Protocol extends Omit<BatchApi, 'limits' | 'line' | 'check' | 'fitted' | 'fallBack'> {
  /** As the provider states them. */
  limits: BatchApi['limits'];
  /** What a line holds around the body of a live call. */
  envelope(id: string, body: JsonObject): JsonObject;
}

/** One line's error is a result like any other: it must not end the reading. */
export function replyOrError(adapter: Adapter, response: unknown): Reply | CallError {
  try {
    return adapter.reply(response);
  } catch (error) {
    if (error instanceof CallError) return error;
    throw error;
  }
}

/** A reply of which only the usage was read. */
export function oversized(adapter: Adapter, usage: unknown): Reply {
  return { text: '', finish: 'oversized', usage: adapter.usage?.(usage) ?? null };
}

/** What a submission's files and batch are named at the provider. */
export function labelOf({ nonce }: Submission): string {
  return `tercet-${nonce}`;
}

/** Providers refuse to cancel a batch that is ending or gone, each in its own words. So a refusal counts only while it still runs. */
export async function cancelled(cancelling: Promise<unknown>, isRunning: () => Promise<boolean>): Promise<void> {
  try {
    await cancelling;
  } catch (error) {
    if (await isRunning().catch(ignoreGone)) throw error;
  }
}
