import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { buffer } from 'node:stream/consumers';
import type { z } from 'zod';
import { MOST_RESPONSE_BYTES } from '../../shared/replies/length.ts';
import { LongLine } from './long-line.ts';

const NEWLINE = 0x0a;
const COMMA = 0x2c;
const UTF8 = new TextDecoder();

/** Opens the file only when it is read, so that a request that never starts leaves nothing open. */
export async function* chunksOf(path: string): AsyncGenerator<Buffer> {
  yield* createReadStream(path);
}

/** A file of JSON lines as `{"key":[...]}`. No line is parsed: JSON has no raw newline, so each becomes a comma. */
export async function listBody(path: string, key: string): Promise<{ length: number; chunks: AsyncIterable<Buffer> }> {
  const { size } = await stat(path);
  const [last] = await buffer(createReadStream(path, { start: Math.max(0, size - 1) }));
  const inner = last === NEWLINE ? size - 1 : size;
  const [head, tail] = [Buffer.from(`{"${key}":[`), Buffer.from(']}')];
  async function* chunks(): AsyncGenerator<Buffer> {
    yield head;
    for await (const chunk of inner > 0 ? createReadStream(path, { end: inner - 1 }) : []) {
      for (let at = chunk.indexOf(NEWLINE); at >= 0; at = chunk.indexOf(NEWLINE, at)) chunk[at] = COMMA;
      yield chunk;
    }
    yield tail;
  }
  return { length: head.length + inner + tail.length, chunks: chunks() };
}

/** The lines that are JSON of this shape. One that is too long to hold is offered as a `longLineShape`. */
export async function* readLines<Line>(
  chunks: AsyncIterable<Uint8Array> | Uint8Array[],
  shape: z.ZodType<Line>,
  mostBytes = MOST_RESPONSE_BYTES,
): AsyncGenerator<Line> {
  let open: Uint8Array[] | LongLine = [];
  let bytes = 0;

  function add(piece: Uint8Array): void {
    open.push(piece);
    bytes += piece.length;
    if (bytes > mostBytes && Array.isArray(open)) open = new LongLine(open);
  }

  function close(): Line[] {
    const line = open;
    [open, bytes] = [[], 0];
    try {
      return [shape.parse(Array.isArray(line) ? JSON.parse(UTF8.decode(Buffer.concat(line))) : line.summary())];
    } catch {
      return [];
    }
  }

  // Not `readline`, which in later versions of Node also breaks at U+2028, a character that JSON may hold raw.
  for await (const chunk of chunks) {
    let start = 0;
    for (let end = chunk.indexOf(NEWLINE); end >= 0; end = chunk.indexOf(NEWLINE, start)) {
      add(chunk.subarray(start, end));
      yield* close();
      start = end + 1;
    }
    add(chunk.subarray(start));
  }
  yield* close();
}
