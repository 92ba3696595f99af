import { z } from 'zod';
import type { BatchRequest } from '../batch.ts';
import { isObject } from '../schema-walk.ts';
import { inputTokensOf } from '../tokens.ts';
import { DEPLOYMENTS } from './azure.ts';
import { lenientRequest, promptOf } from './chat-request.ts';
import { hasBatchApi } from './models.ts';

export const ENDPOINT = '/v1/chat/completions';

/** What fails a whole batch. */
interface InputError {
  code: string;
  message: string;
  param: null;
  line: number | null;
}

export interface BatchInput {
  requests: BatchRequest[];
  model?: string;
  tokens: number;
  errors: InputError[];
}

const inputLine = z.object({
  custom_id: z.string().min(1),
  method: z.literal('POST'),
  url: z.string(),
  // Not parsed into a copy, whose keys would be in another order than a live call's.
  body: z.custom<{ model: string }>((body) => isObject(body) && typeof body.model === 'string'),
});

export function inputError(code: string, message: string, line: number | null = null): InputError {
  return { code, message, param: null, line };
}

export function readInput(content: string, maxRequests: number, url = ENDPOINT, isAzure = false): BatchInput {
  const input: BatchInput = { requests: [], tokens: 0, errors: [] };
  const ids = new Set<string>();
  const lines = content === '' ? [] : content.replace(/\n$/, '').split('\n');
  for (const [index, text] of lines.entries()) {
    const fail = (code: string, message: string) => input.errors.push(inputError(code, message, index + 1));
    const line = inputLine.safeParse(jsonOrNothing(text)).data;
    if (!line) {
      fail('invalid_json_line', 'This line is not a JSON object with custom_id, method, url and body.');
      continue;
    }
    input.model ??= line.body.model;
    if (ids.has(line.custom_id)) fail('duplicate_custom_id', 'The custom_id for this request is a duplicate.');
    if (line.url !== url) fail('invalid_url', 'The URL of this request does not match the batch endpoint.');
    if (line.body.model !== input.model)
      fail('mismatched_model', 'Each batch must contain requests for a single model.');
    ids.add(line.custom_id);
    input.requests.push({ customId: line.custom_id, body: line.body });
    input.tokens += tokensOfLine(line.body);
  }
  if (isAzure && input.model !== DEPLOYMENTS.batch)
    input.errors.push(inputError('invalid_request', 'The deployment is not of the type GlobalBatch.'));
  if (
    !isAzure &&
    input.model !== undefined &&
    !hasBatchApi(url === ENDPOINT ? input.model : input.model.replace(/-pro$/, ''))
  ) {
    input.errors.push(
      inputError('model_not_found', `The model '${input.model}' is not supported by the Batch API.`, 1),
    );
  }
  if (lines.length === 0) input.errors.push(inputError('empty_file', 'The input file is empty.'));
  if (lines.length > maxRequests) {
    input.errors.push(inputError('maximum_requests_exceeded', `A batch may have at most ${maxRequests} requests.`));
  }
  return input;
}

/** A bad body or file fails only its own line, when that runs. */
function tokensOfLine(body: unknown): number {
  try {
    return inputTokensOf(promptOf(lenientRequest.parse(body)));
  } catch {
    return 0;
  }
}

function jsonOrNothing(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}
