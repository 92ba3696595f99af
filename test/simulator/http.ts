import { randomUUID } from 'node:crypto';
import type { IncomingHttpHeaders, IncomingMessage, ServerResponse } from 'node:http';

export type Operation =
  | 'call'
  | 'upload-file'
  | 'list-files'
  | 'get-file'
  | 'delete-file'
  | 'create-batch'
  | 'list-batches'
  | 'get-batch'
  | 'cancel-batch'
  | 'delete-batch'
  | 'download';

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

/** The pattern is matched against the method and the path: `GET /v1/files`. */
export type Route = [RegExp, Operation, handle: (request: Request) => Reply | Promise<Reply>];

/** An error in no provider's form yet. Thrown, it turns a request away. */
export class ApiError extends Error {
  constructor(
    readonly status: number,
    message: string,
    readonly details: { type?: string; code?: string; param?: string; more?: unknown[] } = {},
  ) {
    super(message);
  }
}

export function newId(prefix: string): string {
  return prefix + randomUUID().replaceAll('-', '');
}

export function pageSize({ url }: Request, usual: number, most: number): number {
  const size = Number(url.searchParams.get('limit') ?? usual);
  if (Number.isInteger(size) && size >= 1 && size <= most) return size;
  throw new ApiError(400, `limit: must be between 1 and ${most}`, { param: 'limit' });
}

/** The items that follow the one with this id; without an id, all of them. */
export function after<T extends { id: string }>(items: T[], id: string | null): T[] {
  const index = items.findIndex((item) => item.id === id);
  if (id !== null && index < 0) throw new ApiError(400, `Invalid cursor: ${id}`);
  return items.slice(index + 1);
}

export function page(data: { id: string }[], hasMore: boolean) {
  return { data, first_id: data[0]?.id ?? null, last_id: data.at(-1)?.id ?? null, has_more: hasMore };
}

export function jsonLines(lines: unknown[]): string {
  return lines.map((line) => `${JSON.stringify(line)}\n`).join('');
}

/** Undefined if the client hangs up first. */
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
