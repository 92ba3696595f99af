import { createReadStream, fstatSync, type Stats } from 'node:fs';
import { readFile, stat } from 'node:fs/promises';
import { buffer } from 'node:stream/consumers';
import type { InputFile } from './inputs.ts';
import { LIMITS, tooLarge } from './limits.ts';

/** A file or a pipe, of which enough has been read to tell what it is. */
export interface Source {
  name: string;
  head: Buffer;
  /** Unknown for a pipe. */
  stats?: Stats;
  /** From the first byte, and only once. */
  chunks(): AsyncIterable<Buffer>;
}

export const STDIN = 'stdin';
const CHUNK_BYTES = 1024 * 1024;

export async function openSource({ path: name, rawPath, fault }: InputFile): Promise<Source> {
  if (fault) throw fault;
  if (name === '-') return openPipe(STDIN, process.stdin);
  const path = rawPath ?? name;
  const stats = await stat(path);
  if (!stats.isFile()) return openPipe(name, createReadStream(path));
  const isShort = stats.size <= CHUNK_BYTES;
  const head = await (isShort ? readFile(path) : buffer(createReadStream(path, { end: CHUNK_BYTES - 1 })));
  async function* chunks(): AsyncIterable<Buffer> {
    yield head;
    if (!isShort) yield* createReadStream(path, { start: CHUNK_BYTES, highWaterMark: CHUNK_BYTES });
  }
  return { name, head, stats, chunks };
}

async function openPipe(name: string, stream: AsyncIterable<Buffer>): Promise<Source> {
  const rest = evenChunks(stream);
  const head: Buffer = (await rest.next()).value;
  async function* chunks(): AsyncIterable<Buffer> {
    yield head;
    yield* rest;
  }
  return { name, head, chunks };
}

/** A pipe's chunks depend on timing, and what is guessed from them must not. */
async function* evenChunks(stream: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  let held = Buffer.alloc(0);
  for await (const chunk of stream) {
    held = Buffer.concat([held, chunk]);
    for (; held.length >= CHUNK_BYTES; held = held.subarray(CHUNK_BYTES)) yield held.subarray(0, CHUNK_BYTES);
  }
  yield held;
}

export async function bytesOf(source: Source): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let length = 0;
  for await (const chunk of source.chunks()) {
    length += chunk.length;
    if ((source.stats?.size ?? length) > LIMITS.fileBytes) throw tooLarge('it is', LIMITS.fileBytes);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

/** Changes whenever the file may have. */
export function stampOf({ size, mtimeMs, ctimeMs }: Stats): string {
  return `${size} ${mtimeMs} ${ctimeMs}`;
}

/** Whether `>` or `2>` leads to it. */
export function isRedirectedTo({ stats }: Source): boolean {
  return [1, 2].some((descriptor) => {
    const output = fstatSync(descriptor);
    return output.isFile() && output.ino === stats?.ino && output.dev === stats.dev;
  });
}
