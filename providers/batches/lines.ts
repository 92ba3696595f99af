import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { buffer } from 'node:stream/consumers';
import type { z } from 'zod';

const NEWLINE = 0x0a;
const COMMA = 0x2c;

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

/** The lines that are JSON of this shape. */
export async function* readLines<Line>(
  chunks: AsyncIterable<Uint8Array> | Uint8Array[],
  shape: z.ZodType<Line>,
): AsyncGenerator<Line> {
  const parse = (text: string): Line[] => {
    try {
      return [shape.parse(JSON.parse(text))];
    } catch {
      return [];
    }
  };
  // Not `readline`, which in later versions of Node also breaks at U+2028, a character that JSON may hold raw.
  const decoder = new TextDecoder();
  let open = '';
  for await (const chunk of chunks) {
    const lines = decoder.decode(chunk, { stream: true }).split('\n');
    lines[0] = open + lines[0];
    open = lines.pop() ?? '';
    yield* lines.flatMap(parse);
  }
  yield* parse(open);
}
