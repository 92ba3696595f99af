import { posix } from 'node:path';
import { types } from 'node:util';
import type { NewDocument } from '../shared/documents.ts';
import { TercetError } from '../shared/errors.ts';
import { storableText } from '../shared/json/storable.ts';
import { groupBy, sumOf } from '../shared/lists.ts';
import type { NamedBytes } from './content.ts';
import { badDocument, documentOf, recordDocument, warned } from './document.ts';
import { FileReader, type ReadSettings, readTogether } from './file-reader.ts';
import { unreadable } from './files.ts';
import type { InputFile } from './inputs.ts';
import { isJsonLines, lineDocuments } from './jsonl/read-jsonl.ts';
import { LIMITS, tooLarge } from './limits.ts';
import { documentInFile, zipOf } from './original.ts';
import { PARSERS } from './parsers/pool.ts';
import { formatOf, isOwnOutput, openingOf } from './sniff.ts';
import { bytesOf, isRedirectedTo, openSource, type Source, STDIN, stampOf } from './source.ts';
import { isForWorkers, originalIn, unreadDocument, workersHaveAllReaders } from './unread.ts';

type Documents = Iterable<NewDocument> | AsyncIterable<NewDocument>;

/** A file, or the files of a folder. */
interface InputUnit {
  name: string;
  open(): Promise<Documents>;
}

/** Enough to keep every parser busy while one file is slow. */
const READ_AHEAD = 3 * PARSERS;
export const DELIMITED = /\.(csv|tsv|tab|psv)$/i;
export const WORKBOOK = /\.(xlsx?|ods)$/i;

/** The documents in files, in order. What cannot be read becomes a failed document; only wrong settings throw. */
export function readDocuments(files: InputFile[], settings: ReadSettings): AsyncIterable<NewDocument> {
  return readUnits(settings, (reader) =>
    settings.group ? folderUnits(files, reader) : files.map((file) => fileUnit(file, reader)),
  );
}

/** The documents of what a program passed: each is `{ id, text }`, or a file as `{ id, bytes, name }`. */
export function readObjects(
  objects: Iterable<unknown> | AsyncIterable<unknown>,
  settings: ReadSettings,
): AsyncIterable<NewDocument> {
  return readUnits(settings, async function* (reader) {
    let number = 0;
    for await (const object of objects) {
      const place = `document:${++number}`;
      yield { name: place, open: async () => [await objectDocument(object, place, reader)] };
    }
  });
}

async function* readUnits(
  settings: ReadSettings,
  unitsFor: (reader: FileReader) => Iterable<InputUnit> | AsyncIterable<InputUnit>,
): AsyncIterable<NewDocument> {
  const reader = new FileReader(settings);
  const ahead: AsyncIterable<NewDocument>[] = [];
  try {
    for await (const unit of unitsFor(reader)) {
      ahead.push(readAhead(unit));
      if (ahead.length >= READ_AHEAD) yield* ahead.shift() ?? [];
    }
    for (const documents of ahead) yield* documents;
  } finally {
    reader.parsers.close();
  }
}

async function objectDocument(object: unknown, place: string, reader: FileReader): Promise<NewDocument> {
  const { bytes, name, ...rest } = Object(object);
  if (
    bytes !== undefined &&
    typeof bytes !== 'number' &&
    !ArrayBuffer.isView(bytes) &&
    !types.isAnyArrayBuffer(bytes) &&
    !('text' in rest)
  )
    return badDocument(
      recordDocument(rest, place, {}, '').id,
      `${place}: bytes must be a Buffer, a Uint8Array or an ArrayBuffer.`,
    );
  // As a number, `bytes` is one of a text's other keys.
  if (!ArrayBuffer.isView(bytes) && !types.isAnyArrayBuffer(bytes)) return recordDocument(object, place);
  const record = recordDocument(rest, place, {}, '');
  if (record.error) return record;
  if ('text' in rest) return badDocument(record.id, `${place} has both text and bytes. Give one of them.`);
  const content = ArrayBuffer.isView(bytes)
    ? Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength)
    : Buffer.from(bytes);
  if (content.length > LIMITS.fileBytes)
    return badDocument(record.id, unreadable(record.id, tooLarge('it is', LIMITS.fileBytes)).message);
  // A copy, since the program may fill its buffer anew for the next one.
  const file = { name: name === undefined ? record.id : storableText(String(name)), bytes: Buffer.from(content) };
  const holdsMany =
    /\.(jsonl|ndjson)$/i.test(file.name) ||
    (reader.settings.rows && (DELIMITED.test(file.name) || WORKBOOK.test(file.name)));
  const original = { bytes: file.bytes, name: name === undefined ? undefined : file.name };
  const document = holdsMany
    ? badDocument(
        record.id,
        `${file.name} holds a document in each line or row, but bytes make one document. Pass its path instead.`,
      )
    : (await isForWorkers(file.name, file.bytes, reader))
      ? unreadDocument(record.id, original, reader.settings)
      : await documentInFile(record.id, file, reader);
  return { ...document, input: record.input, original };
}

/** Starts to read now, and keeps any fault until the unit's turn. */
function readAhead({ name, open }: InputUnit): AsyncIterable<NewDocument> {
  const opened = open();
  opened.catch(() => {});
  return (async function* () {
    try {
      yield* await opened;
    } catch (error) {
      if (error instanceof TercetError) throw error;
      yield badDocument(name, unreadable(name, error).message);
    }
  })();
}

function fileUnit(file: InputFile, reader: FileReader): InputUnit {
  const open = async (): Promise<Documents> => {
    const source = await openUnlessOwn(file);
    return source ? documentsIn(source, reader, !file.rawPath) : [];
  };
  return { name: file.path === '-' ? STDIN : file.path, open };
}

async function documentsIn(source: Source, reader: FileReader, canReopen: boolean): Promise<Documents> {
  const { name, head } = source;
  const { settings } = reader;
  // The end of a long file may tell more about it than its head, so a refusal is left to the reader.
  const format = reader.customReaderOf(name) ? undefined : await formatOf(name, head).catch(() => undefined);
  if (format === 'text' && isJsonLines(source, await openingOf(head), settings)) return lineDocuments(source, settings);
  if (settings.rows && format === 'text' && (DELIMITED.test(name) || !source.stats || settings.delimiter)) {
    const { csvDocuments } = await import('./csv/read-csv.ts');
    return csvDocuments(source, settings);
  }
  const mayHaveRows = format === 'office' && (settings.rows || settings.text);
  if (!mayHaveRows && (await isForWorkers(name, head, reader)))
    return [unreadDocument(name, await originalIn(source, canReopen), settings)];
  const file = { name, bytes: await bytesOf(source) };
  const sheets = settings.rows && format === 'office' && (await reader.parsers.run('sheets', file.bytes));
  if (sheets) {
    const { sheetDocuments } = await import('./tables/rows.ts');
    return sheetDocuments(name, sheets, settings);
  }
  const original = { bytes: file.bytes, stamp: source.stats && stampOf(source.stats) };
  const document = { ...(await documentInFile(name, file, reader)), original };
  const forgotRows =
    !document.error && !settings.rows && settings.text && (DELIMITED.test(name) || WORKBOOK.test(name));
  return [warned(document, forgotRows ? [`${name} is one document. For one a row, set input.rows to true.`] : [])];
}

function folderUnits(files: InputFile[], reader: FileReader): InputUnit[] {
  const folders = groupBy(files, ({ path }) => (path === '-' ? STDIN : posix.dirname(path)));
  return [...folders].map(([name, members]) => ({ name, open: () => folderDocument(name, members, reader) }));
}

async function folderDocument(folder: string, files: InputFile[], reader: FileReader): Promise<Documents> {
  const opened: NamedBytes[] = [];
  const members: Parameters<typeof readTogether>[0] = [];
  for (const file of files) {
    try {
      const source = await openUnlessOwn(file);
      if (!source) continue;
      const member = { name: source.name, bytes: await bytesOf(source) };
      opened.push(member);
      members.push({ name: file.path, read: () => reader.read(member) });
    } catch (error) {
      members.push({ name: file.path, read: () => Promise.reject(error) });
    }
    if (sumOf(opened, ({ bytes }) => bytes.length) > LIMITS.unpackedBytes)
      throw tooLarge('it is', LIMITS.unpackedBytes);
  }
  if (members.length === 0) return [];
  const original = { bytes: await zipOf(opened) };
  const forWorkers = await Promise.all(opened.map(({ name, bytes }) => isForWorkers(name, bytes, reader)));
  const isWhole = opened.length === members.length && workersHaveAllReaders(reader.settings);
  if (isWhole && forWorkers.includes(true))
    return [unreadDocument(folder, { ...original, name: `${folder}/` }, reader.settings)];
  return [{ ...documentOf(folder, await readTogether(members)), original }];
}

async function openUnlessOwn(file: InputFile): Promise<Source | undefined> {
  const source = await openSource(file);
  const isOwn = !file.isNamed && (isRedirectedTo(source) || isOwnOutput(await openingOf(source.head)));
  return isOwn ? undefined : source;
}
