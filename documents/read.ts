import { posix } from 'node:path';
import type { NewDocument } from '../shared/documents.ts';
import { TercetError } from '../shared/errors.ts';
import { groupBy } from '../shared/lists.ts';
import { badDocument, documentOf, warned } from './document.ts';
import { FileReader, type ReadSettings, readTogether } from './file-reader.ts';
import { unreadable } from './files.ts';
import type { InputFile } from './inputs.ts';
import { isJsonLines, lineDocuments } from './jsonl/read-jsonl.ts';
import { PARSERS } from './parsers/pool.ts';
import { formatOf, isOwnOutput, openingOf } from './sniff.ts';
import { bytesOf, isRedirectedTo, openSource, type Source, STDIN } from './source.ts';

type Documents = Iterable<NewDocument> | AsyncIterable<NewDocument>;

/** A file, or the files of a folder. */
interface InputUnit {
  name: string;
  open(): Promise<Documents>;
}

/** Enough to keep every parser busy while one file is slow. */
const READ_AHEAD = 3 * PARSERS;
const DELIMITED = /\.(csv|tsv|tab|psv)$/i;

/** The documents in files, in order. What cannot be read becomes a failed document; only wrong settings throw. */
export async function* readDocuments(files: InputFile[], settings: ReadSettings): AsyncIterable<NewDocument> {
  const reader = new FileReader(settings);
  const units = settings.group ? folderUnits(files, reader) : files.map((file) => fileUnit(file, reader));
  const ahead: AsyncIterable<NewDocument>[] = [];
  try {
    for (const unit of units) {
      ahead.push(readAhead(unit));
      if (ahead.length >= READ_AHEAD) yield* ahead.shift() ?? [];
    }
    for (const documents of ahead) yield* documents;
  } finally {
    reader.parsers.close();
  }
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
    return source ? documentsIn(source, reader) : [];
  };
  return { name: file.path === '-' ? STDIN : file.path, open };
}

async function documentsIn(source: Source, reader: FileReader): Promise<Documents> {
  const { name, head } = source;
  const { settings } = reader;
  // The end of a long file may tell more about it than its head, so a refusal is left to the reader.
  const format = reader.customReaderOf(name) ? undefined : await formatOf(name, head).catch(() => undefined);
  if (format === 'text' && isJsonLines(source, await openingOf(head), settings)) return lineDocuments(source, settings);
  if (settings.rows && format === 'text' && (DELIMITED.test(name) || !source.stats || settings.delimiter)) {
    const { csvDocuments } = await import('./csv/read-csv.ts');
    return csvDocuments(source, settings);
  }
  const file = { name, bytes: await bytesOf(source) };
  const sheets = settings.rows && format === 'office' && (await reader.parsers.run('sheets', file.bytes));
  if (sheets) {
    const { sheetDocuments } = await import('./tables/rows.ts');
    return sheetDocuments(name, sheets, settings);
  }
  const document = documentOf(name, await reader.read(file));
  const forgotRows = !settings.rows && settings.text && (DELIMITED.test(name) || /\.xlsx$/i.test(name));
  return [warned(document, forgotRows ? [`${name} is one document. For one a row, set input.rows to true.`] : [])];
}

function folderUnits(files: InputFile[], reader: FileReader): InputUnit[] {
  const folders = groupBy(files, ({ path }) => (path === '-' ? STDIN : posix.dirname(path)));
  return [...folders].map(([name, members]) => ({ name, open: () => folderDocument(name, members, reader) }));
}

async function folderDocument(folder: string, files: InputFile[], reader: FileReader): Promise<Documents> {
  let ownFiles = 0;
  const members = files.map((file) => ({
    name: file.path,
    async read() {
      const source = await openUnlessOwn(file);
      if (source) return reader.read({ name: source.name, bytes: await bytesOf(source) });
      ownFiles++;
      return { text: '' };
    },
  }));
  const content = await readTogether(members);
  return ownFiles === files.length ? [] : [documentOf(folder, content)];
}

async function openUnlessOwn({ path, isNamed }: InputFile): Promise<Source | undefined> {
  const source = await openSource(path);
  const isOwn = !isNamed && (isRedirectedTo(source) || isOwnOutput(await openingOf(source.head)));
  return isOwn ? undefined : source;
}
