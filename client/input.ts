import type { ReaderExport } from '../documents/custom/read-custom.ts';
import type { ReadSettings } from '../documents/file-reader.ts';
import { findFiles, type InputFile } from '../documents/inputs.ts';
import { languageFault } from '../documents/ocr/languages.ts';
import { readDocuments, readObjects } from '../documents/read.ts';
import { loadExport, locateExport } from '../loader/references.ts';
import type { NewDocument } from '../shared/documents.ts';
import { TercetError } from '../shared/errors.ts';
import type { InputSettings } from '../shared/pipeline/input.ts';
import type { OcrEngine } from '../shared/pipeline/ocr.ts';

export interface Document {
  /** Names the document's result and its rows. Default: its place in the input, from `document:1`. */
  id?: string | number;
  text: string;
}

/** A file of any kind that tercet reads. It is one document, so JSONL and tables of rows are refused. */
export interface FileDocument extends Pick<Document, 'id'> {
  bytes: Uint8Array | ArrayBuffer;
  /** Its ending may tell the format, or choose a reader. Default: the id. */
  name?: string;
}

/** Documents, or the path of a file, folder or glob, or several such paths. */
export type Documents =
  string | readonly string[] | Iterable<Document | FileDocument> | AsyncIterable<Document | FileDocument>;

export interface InputOptions {
  input: InputSettings;
  /** The pipeline's, from which references to readers start. */
  folder: string;
  /** Such as the pipeline and the output, which a folder or a glob must not bring in. */
  ownFiles: string[];
  onNotice?: (message: string) => void;
  /** Files that need a parser are left for a job's workers. */
  leavesFilesUnread?: boolean;
}

/** Sets an input against what its pipeline knows already. */
export interface InputFilter {
  /** Before they are read. */
  files?(files: InputFile[]): Promise<InputFile[]>;
  documents(documents: AsyncIterable<NewDocument>): AsyncIterable<NewDocument>;
}

/** Checks paths and settings now, so that a fault is told before any server starts, and reads the files later. */
export async function openInput(
  documents: Documents,
  options: InputOptions,
  filter?: InputFilter,
): Promise<AsyncIterable<NewDocument>> {
  if (typeof documents === 'string') return openInput([documents], options, filter);
  if (!(Symbol.iterator in Object(documents) || Symbol.asyncIterator in Object(documents))) {
    throw new TercetError(
      'usage',
      'Pass the documents as a list or an iterable of { id, text } or { id, bytes }, or as paths.',
    );
  }
  const files = isPaths(documents) ? await findFiles(documents, options.ownFiles, options.onNotice) : undefined;
  const settings = await readSettings(options);
  async function* read(): AsyncIterable<NewDocument> {
    const kept = files && filter?.files && !settings.group ? await filter.files(files) : files;
    const all = kept ? readDocuments(kept, settings) : readObjects(documents as Iterable<unknown>, settings);
    const checked = kept?.length === files?.length ? refusingNone(all) : all;
    yield* filter ? filter.documents(checked) : checked;
  }
  return read();
}

function isPaths(documents: Documents): documents is readonly string[] {
  return Array.isArray(documents) && documents.every((item) => typeof item === 'string');
}

async function readSettings({ input, folder, leavesFilesUnread }: InputOptions): Promise<ReadSettings> {
  if (input.encoding && !(await import('iconv-lite')).default.encodingExists(input.encoding)) {
    throw new TercetError('usage', `input.encoding: "${input.encoding}" is unknown. Name one such as windows-1250.`);
  }
  const readers: ReadSettings['readers'] = [];
  for (const [extension, reader] of Object.entries(input.readers)) {
    const ending = extension.toLowerCase().replace(/^\*?\.?/, '.');
    readers.push([ending, typeof reader === 'string' ? await readerExport(reader, folder) : reader]);
  }
  const { engine, languages = [] } = typeof input.ocr === 'object' ? input.ocr : {};
  const ocrEngine = typeof engine === 'string' ? ((await loadExport(engine, folder)) as OcrEngine) : engine;
  const fault = !engine && (await languageFault(languages));
  if (fault) throw new TercetError('usage', `input.ocr.languages: ${fault}.`);
  // So that .tar.gz comes before .gz.
  return {
    ...input,
    leavesFilesUnread,
    ocrEngine,
    readers: readers.sort(([one], [other]) => other.length - one.length),
  };
}

async function readerExport(reference: string, folder: string): Promise<ReaderExport> {
  if (typeof (await loadExport(reference, folder)) !== 'function') {
    throw new TercetError(
      'usage',
      `input.readers: ${reference} is not a function. Export one that returns a file's text.`,
    );
  }
  return locateExport(reference, folder);
}

async function* refusingNone(documents: AsyncIterable<NewDocument>): AsyncIterable<NewDocument> {
  let isEmpty = true;
  for await (const document of documents) {
    isEmpty = false;
    yield document;
  }
  if (isEmpty) throw new TercetError('usage', 'The input holds no documents. Check that it is the right one.');
}
