import { stat } from 'node:fs/promises';
import { buffer } from 'node:stream/consumers';
import type { NewDocument } from '../../shared/db/documents.ts';
import { messageOf, TercetError } from '../../shared/errors.ts';
import { parseJson } from '../../shared/json/text.ts';
import { badDocument, LONGEST_TEXT, recordDocument, textDocument, tooLarge } from './document.ts';
import { decode } from './encoding.ts';
import { readText } from './files.ts';
import { linesOf, readLines } from './lines.ts';

const STDIN = 'stdin';
/** A PDF may be text throughout, but is not its own content. */
const PDF_SIGNATURE = '%PDF-';

/** The documents in a file, or in standard input for `-`. What cannot be read becomes a failed document. */
export async function* readDocuments(file: string): AsyncIterable<NewDocument> {
  try {
    if (file === '-') yield* readStandardInput();
    else if (/\.(jsonl|ndjson)$/i.test(file)) yield* recordsIn(readLines(file), file);
    else yield (await stat(file)).size > LONGEST_TEXT ? tooLarge(file) : wholeDocument(file, await readText(file));
  } catch (error) {
    yield badDocument(file, error instanceof TercetError ? error.message : `Cannot read ${file}: ${messageOf(error)}.`);
  }
}

async function* recordsIn(lines: AsyncIterable<string>, file: string): AsyncIterable<NewDocument> {
  let number = 0;
  for await (const line of lines) {
    const place = `${file}:${++number}`;
    // Files that were joined keep their byte-order marks, which `trim` removes.
    if (line.trim() !== '') yield recordIn(line.trim(), place);
  }
}

function recordIn(line: string, place: string): NewDocument {
  try {
    return recordDocument(parseJson(line), place);
  } catch (error) {
    return badDocument(place, `${place} is not valid JSON (${messageOf(error)}). Write one object a line.`);
  }
}

function wholeDocument(id: string, text: string): NewDocument {
  const sample = text.slice(0, 8000);
  const controls = sample.match(/[^\P{Cc}\s]/gu)?.length ?? 0;
  if (!sample.startsWith(PDF_SIGNATURE) && controls <= Math.max(4, sample.length / 50)) return textDocument(id, text);
  return badDocument(id, `${id} is not a text file. Convert it to text or Markdown first.`);
}

/** JSONL when it starts like that, and otherwise one document. */
async function* readStandardInput(): AsyncIterable<NewDocument> {
  const rest: AsyncIterator<Buffer> = process.stdin[Symbol.asyncIterator]();
  const head: Buffer[] = [];
  let firstLine: string | undefined;
  for (let next = await rest.next(); !next.done; next = await rest.next()) {
    head.push(next.value);
    if (next.value.includes('\n')) firstLine = /\S.*(?=\r?\n)/.exec(await decode(Buffer.concat(head)))?.[0];
    if (firstLine) break;
  }
  firstLine ??= (await decode(Buffer.concat(head))).trim();
  async function* all(): AsyncIterable<Buffer> {
    yield* head;
    yield* { [Symbol.asyncIterator]: () => rest };
  }
  if (/^\{.*"text"\s*:/i.test(firstLine)) yield* recordsIn(linesOf(all()), STDIN);
  else yield wholeDocument(STDIN, await decode(await buffer(all())));
}
