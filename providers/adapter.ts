import { z } from 'zod';
import type { Attachment } from '../shared/attachment.ts';
import { isObject, type JsonObject, own } from '../shared/json/json.ts';
import type { CallError, Message, Reply, Usage } from '../shared/models/call.ts';
import type { OutputSupport, Prompt } from './output-modes.ts';

/** What both SDKs accept when they download a file. */
export const DOWNLOAD = 'application/binary';
/** The code of the error with which a response is broken off. */
export const RESPONSE_TOO_LONG = 'RESPONSE_TOO_LONG';

/** More is a server's fault, and would not fit the ledger's columns once a few are added up. */
export const tokenCount = z.int().nonnegative().max(500_000_000);

/** One protocol. Only `connect` does I/O, so that the rest can serve the lines of a batch as well. */
export interface Adapter {
  support: OutputSupport;
  /** Below the base URL, where a batch must name it. */
  path?: string;
  body(prompt: Prompt): JsonObject;
  /** Loads the SDK. */
  connect(): Promise<Send>;
  /** Throws a `CallError` for a body that holds no reply. */
  reply(response: unknown): Reply;
  /** Of a reply of which nothing else was read. */
  usage?(usage: unknown): Usage | undefined;
  /** Finds a failure that a live reply hides. */
  check?(prompt: Prompt, reply: Reply): CallError | undefined;
}

/** One attempt. It resolves to the response's body, or rejects with a `CallError`. */
export type Send = (body: JsonObject, signal: AbortSignal) => Promise<unknown>;

/** A turn's content in parts, where it has files: each under its name, and then the text. */
export function partsOf(
  { content, attachments }: Message,
  partOf: (file: Attachment, index: number) => JsonObject,
  textPart = (text: string): JsonObject => ({ type: 'text', text }),
): JsonObject[] | undefined {
  if (!attachments) return undefined;
  const files = attachments.flatMap((file, index) => [textPart(`File: ${file.name}`), partOf(file, index)]);
  return content.trim() ? [...files, textPart(content)] : files;
}

/** A turn as it is, for a provider without a protocol. */
export function plainTurn({ role, content, attachments }: Message): JsonObject {
  return { role, content, ...(attachments && { attachments: attachments.map((file) => ({ ...file })) }) };
}

/** The user's `params` over a body. Objects merge, so that `output_config.effort` leaves the schema in place. */
export function withParams(body: JsonObject, params: JsonObject): JsonObject {
  const merged = Object.entries(params).map(([name, value]) => {
    const ours = own(body, name);
    return [name, isObject(ours) && isObject(value) ? withParams(ours, value) : value];
  });
  return { ...body, ...Object.fromEntries(merged) };
}
