import { createReadStream } from 'node:fs';
import { type Decoded, decode, wideEncodingOf } from './encoding.ts';
import { unreadable } from './files.ts';
import { LIMITS, tooLarge } from './limits.ts';

/** DOS programs end a file with it. */
export const END_OF_FILE = '\x1a';
const NEWLINE = 0x0a;
const RETURN = 0x0d;

/** The lines of a file, or of standard input for `-`, in any encoding and never whole in memory. */
export async function* readLines(path: string): AsyncIterable<string> {
  try {
    const chunks = path === '-' ? process.stdin : createReadStream(path, { highWaterMark: 1024 * 1024 });
    for await (const { text } of blocksOf(chunks)) yield* linesIn(text);
  } catch (error) {
    throw unreadable(path, error);
  }
}

/** The text of a stream, in blocks of whole lines. */
export async function* blocksOf(chunks: AsyncIterable<Buffer>, codePage?: string): AsyncIterable<Decoded> {
  let held: Buffer[] = [];
  let heldBytes = 0;
  for await (const chunk of narrowed(chunks)) {
    // A carriage return at the very end may be half of a pair.
    const end = chunk.lastIndexOf(NEWLINE) + 1 || chunk.subarray(0, -1).lastIndexOf(RETURN) + 1;
    if (end > 0) {
      yield await decode(Buffer.concat([...held, chunk.subarray(0, end)]), codePage);
      [held, heldBytes] = [[], 0];
    }
    held.push(chunk.subarray(end));
    heldBytes += chunk.length - end;
    if (heldBytes > LIMITS.fileBytes) throw tooLarge('one of its lines is', LIMITS.fileBytes);
  }
  yield await decode(Buffer.concat(held), codePage);
}

export function linesIn(text: string): string[] {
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
