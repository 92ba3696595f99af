import type { IncomingMessage } from 'node:http';
import type { z } from 'zod';
import { messageOf } from '../shared/errors.ts';
import type { Json } from '../shared/json/json.ts';
import { parseJsonWithin } from '../shared/json/nesting.ts';
import { someOf } from '../shared/lists.ts';

const MAX_BODY_MB = 64;
const MAX_BODY_LEVELS = 1000;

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

/** Where Fastify itself has refused a request, such as for its address. */
export function statusOfFramework(error: unknown): number | undefined {
  const { statusCode } = Object(error);
  return statusCode >= 400 && statusCode < 500 ? statusCode : undefined;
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
    const body = parseJsonWithin(MAX_BODY_LEVELS, Buffer.concat(chunks).toString() || '{}');
    if (body !== undefined) return body;
  } catch (error) {
    throw new HttpError(400, `The request is not JSON: ${messageOf(error)}`);
  }
  throw new HttpError(400, `The request is nested more than ${MAX_BODY_LEVELS} levels deep.`);
}
