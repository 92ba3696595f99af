import type { IncomingMessage } from 'node:http';
import { z } from 'zod';
import { messageOf, TercetError } from '../shared/errors.ts';
import type { Json } from '../shared/json/json.ts';
import { parseJsonWithin } from '../shared/json/nesting.ts';
import { stringifyJson } from '../shared/json/text.ts';
import { ReviewError } from '../shared/review/types.ts';

const MAX_BODY_MB = 64;
const MAX_BODY_LEVELS = 1000;

export interface Reply {
  status: number;
  type: string;
  body: string | Buffer;
}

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
  if (error) throw new HttpError(400, `The ${name} is not valid: ${z.prettifyError(error)}`);
  return data;
}

/** As the released routes refuse. */
export function refusalOf(error: unknown): Reply {
  const refuse = (status: number, more?: object): Reply => ({
    status,
    type: 'application/json',
    body: stringifyJson({ message: messageOf(error), ...more }),
  });
  if (error instanceof ReviewError) {
    return refuse(error.reason === 'stale' ? 409 : 422, { reason: error.reason, problems: error.problems });
  }
  if (error instanceof HttpError) return refuse(error.status);
  return refuse(error instanceof TercetError && error.kind === 'usage' ? 400 : (statusOfFramework(error) ?? 500));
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
