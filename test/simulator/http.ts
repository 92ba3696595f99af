import { randomUUID } from 'node:crypto';
import type { IncomingHttpHeaders, IncomingMessage, ServerResponse } from 'node:http';
import type { Operation } from './script.ts';

export interface Request {
  headers: IncomingHttpHeaders;
  url: URL;
  /** What the route's pattern captured. */
  id: string;
  body: Buffer;
  /** Its `close` event tells that the client has hung up. */
  response: ServerResponse;
}

export interface Reply {
  status?: number;
  /** Sent as JSON, unless it is a string. */
  body: unknown;
  headers?: Record<string, string>;
  /** What goes wrong with the connection. */
  breaks?: 'cut' | 'cut-in-body' | 'hang';
}

export type Route = [method: string, path: RegExp, Operation, handle: (request: Request) => Reply | Promise<Reply>];

/** An error in no provider's form yet. Thrown, it turns a request away. */
export class ApiError extends Error {
  constructor(
    readonly status: number,
    message: string,
    readonly details: { type?: string; code?: string; param?: string } = {},
  ) {
    super(message);
  }
}

export function newId(prefix: string): string {
  return prefix + randomUUID().replaceAll('-', '');
}

export function readBody(request: IncomingMessage): Promise<Buffer | undefined> {
  return new Promise((resolve) => {
    const chunks: Buffer[] = [];
    request.on('data', (chunk) => chunks.push(chunk));
    request.on('end', () => resolve(Buffer.concat(chunks)));
    request.on('error', () => resolve(undefined));
  });
}

export function jsonOf(request: Request): unknown {
  try {
    return JSON.parse(request.body.toString());
  } catch {
    throw new ApiError(400, 'The request body is not valid JSON.');
  }
}

export function send(response: ServerResponse, { status = 200, body, headers, breaks }: Reply): void {
  if (breaks === 'hang') return;
  if (breaks === 'cut') return void response.destroy();
  const bytes = Buffer.from(typeof body === 'string' ? body : JSON.stringify(body));
  response.writeHead(status, { 'content-type': 'application/json', 'content-length': bytes.length, ...headers });
  if (breaks === 'cut-in-body') response.write(bytes.subarray(0, bytes.length >> 1), () => response.destroy());
  else response.end(bytes);
}
