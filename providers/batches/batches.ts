import { stat } from 'node:fs/promises';
import { stringifyJson } from '../../shared/json/text.ts';
import { CallError } from '../../shared/models/call.ts';
import type { Adapter } from '../adapter.ts';
import { emptyReplyError, replyBehind } from '../classify-error.ts';
import type { Endpoint } from '../endpoint.ts';
import { failure } from '../failures.ts';
import type { OutputModes } from '../output-modes.ts';
import type { BatchApi } from './batch-api.ts';
import type { Protocol } from './protocol.ts';

/** Leaves room for what a protocol wraps around the lines. */
const BYTES_MARGIN = 0.95;

/** Lines and replies pass through the live adapter, so that a batch asks and answers just as a live call does. */
export function createBatchApi(
  endpoint: Endpoint,
  adapter: Adapter,
  { limits, envelope, ...protocol }: Protocol,
  modes: OutputModes,
): Omit<BatchApi, 'fitted' | 'fallBack'> {
  return {
    ...protocol,
    limits: { ...limits, bytes: limits.bytes * BYTES_MARGIN },

    line(id, request) {
      const prompt = modes.prompt(request);
      return { text: stringifyJson(envelope(id, adapter.body(prompt))), mode: prompt.format?.mode };
    },

    async prepare(submission, path, signal) {
      // A server may refuse it by hanging up, which would look like a fault worth retrying.
      const { size } = await stat(path);
      if (size > limits.bytes) throw failure(endpoint, 'batch-too-large', `${size} bytes of at most ${limits.bytes}`);
      return protocol.prepare(submission, path, signal);
    },

    async *results(id, signal) {
      for await (const line of protocol.results(id, signal)) {
        yield { ...line, result: (line.result instanceof CallError && replyBehind(line.result)) || line.result };
      }
    },

    check: (reply, mode) => emptyReplyError(endpoint, reply, mode) ?? reply,
  };
}
