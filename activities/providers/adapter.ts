import { isObject, type JsonObject, own } from '../../shared/json/json.ts';
import type { Reply } from '../../shared/models/call.ts';
import type { OutputSupport, Prompt } from './output-modes.ts';

/** One protocol. Only `connect` does I/O, so that the rest can serve the lines of a batch as well. */
export interface Adapter {
  support: OutputSupport;
  body(prompt: Prompt): JsonObject;
  /** Loads the SDK. */
  connect(): Promise<Send>;
  /** Throws a `CallError` for a body that holds no reply. */
  reply(response: unknown): Reply;
}

/** One attempt. It resolves to the response's body, or rejects with a `CallError`. */
export type Send = (body: JsonObject, signal: AbortSignal) => Promise<unknown>;

/** The user's `params` over a body. Objects merge, so that `output_config.effort` leaves the schema in place. */
export function withParams(body: JsonObject, params: JsonObject): JsonObject {
  const merged = Object.entries(params).map(([name, value]) => {
    const ours = own(body, name);
    return [name, isObject(ours) && isObject(value) ? withParams(ours, value) : value];
  });
  return { ...body, ...Object.fromEntries(merged) };
}
