import { stat } from 'node:fs/promises';
import { stringifyJson } from '../../shared/json/text.ts';
import type { Adapter } from '../adapter.ts';
import { anthropicBatches } from '../anthropic/batches.ts';
import { emptyReplyError } from '../classify-error.ts';
import type { Endpoint } from '../endpoint.ts';
import { failure } from '../failures.ts';
import { openaiBatches } from '../openai/batches.ts';
import type { OutputModes } from '../output-modes.ts';
import type { BatchApi } from './batch-api.ts';

/** Leaves room for what a protocol wraps around the lines. */
const BYTES_MARGIN = 0.95;

/** Lines and replies pass through the live adapter, so that a batch asks and answers just as a live call does. */
export function createBatchApi(
  endpoint: Endpoint,
  adapter: Adapter,
  modes: OutputModes,
  keyProblem: string | undefined,
): BatchApi {
  const protocolOf = endpoint.settings.provider === 'anthropic' ? anthropicBatches : openaiBatches;
  const { limits, envelope, ...protocol } = protocolOf(endpoint, adapter, keyProblem);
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

    check: (reply, mode) => emptyReplyError(endpoint, reply, mode) ?? reply,
    fallBack: (schema, mode, cause) => modes.fallBack(schema, mode, cause),
  };
}
