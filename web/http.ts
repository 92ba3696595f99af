import type { IncomingMessage } from 'node:http';
import type { z } from 'zod';
import { messageOf } from '../shared/errors.ts';
import type { Json } from '../shared/json/json.ts';
import { parseJson } from '../shared/json/text.ts';
import { someOf } from '../shared/lists.ts';

const MAX_BODY_MB = 64;

export class HttpError extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

export function checked<Value>(schema: z.ZodType<Value>, given: unknown, name: string): Value {
  const { data, error } = schema.safeParse(given);
  if (!error) return data;
  const faults = error.issues.map(({ path, message }) => (path.length > 0 ? `${path.join('.')}: ${message}` : message));
  throw new HttpError(400, `The ${name} is not valid. ${someOf(faults)}.`);
}

export async function readJson(request: IncomingMessage): Promise<Json> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of request.iterator({ destroyOnReturn: false }) as AsyncIterable<Buffer>) {
    size += chunk.length;
    if (size > MAX_BODY_MB * 2 ** 20) throw new HttpError(413, `A request may have up to ${MAX_BODY_MB} MB.`);
    chunks.push(chunk);
  }
  try {
    return parseJson(Buffer.concat(chunks).toString() || '{}');
  } catch (error) {
    throw new HttpError(400, `The request is not JSON: ${messageOf(error)}`);
  }
}
