import { createReadStream } from 'node:fs';
import { decode, wideEncodingOf } from './encoding.ts';
import { unreadable } from './files.ts';

const NEWLINE = 0x0a;

/** The lines of a file, or of standard input for `-`, in any encoding and never whole in memory. */
export async function* readLines(path: string): AsyncIterable<string> {
  try {
    yield* linesOf(path === '-' ? process.stdin : createReadStream(path, { highWaterMark: 1024 * 1024 }));
  } catch (error) {
    throw unreadable(path, error);
  }
}

export async function* linesOf(chunks: AsyncIterable<Buffer>): AsyncIterable<string> {
  let held: Buffer[] = [];
  for await (const chunk of narrowed(chunks)) {
    const end = chunk.lastIndexOf(NEWLINE) + 1;
    if (end > 0) {
      yield* split(await decode(Buffer.concat([...held, chunk.subarray(0, end)])));
      held = [];
    }
    held.push(chunk.subarray(end));
  }
  yield* split(await decode(Buffer.concat(held)));
}

function split(text: string): string[] {
  const lines = text.split(/\r\n|\r|\n/);
  return lines.at(-1) === '' ? lines.slice(0, -1) : lines;
}

/** Turns a wide encoding into UTF-8, so that a newline byte is always a newline. */
async function* narrowed(chunks: AsyncIterable<Buffer>): AsyncIterable<Buffer> {
  let convert: ((chunk: Buffer) => Buffer) | undefined;
  for await (const chunk of chunks) {
    convert ??= await converterFrom(wideEncodingOf(chunk));
    yield convert(chunk);
  }
}

async function converterFrom(encoding: string | undefined): Promise<(chunk: Buffer) => Buffer> {
  if (!encoding) return (chunk) => chunk;
  const { default: iconv } = await import('iconv-lite');
  if (!iconv.encodingExists(encoding)) throw new Error(`${encoding} is not supported`);
  const [decoder, encoder] = [iconv.getDecoder(encoding), iconv.getEncoder('utf8')];
  return (chunk) => encoder.write(decoder.write(chunk));
}
