import { once } from 'node:events';
import { createWriteStream } from 'node:fs';
import { rename, rm, stat } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { codeOf } from '../../shared/errors.ts';
import { stringifyJson } from '../../shared/json/text.ts';
import { printable, table } from './text.ts';

const CLEAR_LINE = '\r\u001b[2K';
/** With Node's own 16 kB, most of the time would go to waiting for each write. */
const BUFFERED_BYTES = 1_000_000;
let statusLine = '';
let isRead = true;

/** A message on standard error, above the status line. */
export function tell(message: string): void {
  process.stderr.write(`${statusLine && CLEAR_LINE}${printable(message)}\n${statusLine}`);
}

/** Rewrites the terminal's last line. Empty text clears it. */
export function showStatusLine(text: string): void {
  if (statusLine || text) process.stderr.write(CLEAR_LINE + text);
  statusLine = text;
}

/** For when nobody reads standard output any more. */
export function stopPrinting(): void {
  isRead = false;
}

export async function print(text: string): Promise<void> {
  // `main` deals with the stream's errors.
  if (isRead && !process.stdout.write(`${text}\n`)) await once(process.stdout, 'drain').catch(() => {});
}

/** Escaping control characters leaves the JSON's meaning as it is. */
export function jsonText(value: unknown, indent?: number): string {
  return printable(stringifyJson(value, indent));
}

interface Listing<Item> {
  header: string[];
  rowOf(item: Item): (string | number)[];
  /** Is told in place of an empty table. */
  none: string;
}

/** What a command lists, as JSON or as a table. */
export async function printList<Item>(
  items: Item[],
  json: boolean | undefined,
  { header, rowOf, none }: Listing<Item>,
): Promise<void> {
  if (json) return print(jsonText(items, 2));
  if (items.length === 0) return tell(none);
  const rows = items.map((item) => rowOf(item).map(String));
  return print(table(header, rows));
}

/** To standard output, or to a file that appears whole or not at all. */
export async function writeLines(lines: AsyncIterable<string> | Iterable<string>, file?: string): Promise<void> {
  if (!file || file === '-') {
    for await (const line of lines) {
      await print(line);
      if (!isRead) break;
    }
    return;
  }
  async function* ended(): AsyncIterable<string> {
    for await (const line of lines) yield `${line}\n`;
  }
  // A device or a pipe must be written to, never replaced.
  if ((await stat(file).catch(() => undefined))?.isFile() === false) {
    return pipeline(ended(), createWriteStream(file)).catch((error: unknown) => {
      if (codeOf(error) !== 'EPIPE') throw error;
    });
  }
  const draft = join(dirname(file), `.${basename(file)}.${process.pid}`);
  try {
    await pipeline(ended(), createWriteStream(draft, { flush: true, highWaterMark: BUFFERED_BYTES }));
    await rename(draft, file);
  } finally {
    await rm(draft, { force: true });
  }
}
