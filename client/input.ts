import type { ReadSettings } from '../documents/file-reader.ts';
import { findFiles, type InputFile } from '../documents/inputs.ts';
import { readDocuments, readObjects } from '../documents/read.ts';
import { loadReading } from '../loader/load-reading.ts';
import type { NewDocument } from '../shared/documents.ts';
import { TercetError } from '../shared/errors.ts';
import type { InputSettings } from '../shared/pipeline/input.ts';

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

export interface InputOptions extends Pick<ReadSettings, 'ofWorkers'> {
  input: InputSettings;
  /** The pipeline's, from which references to readers start. */
  folder: string;
  /** Such as the pipeline and the output, which a folder or a glob must not bring in. */
  ownFiles: string[];
  onNotice?: (message: string) => void;
}

/** Sets an input against what its pipeline knows already. */
export interface InputFilter {
  /** Before they are read. */
  files?(files: InputFile[]): Promise<InputFile[]>;
  documents(documents: AsyncIterable<NewDocument>, settings: ReadSettings): AsyncIterable<NewDocument>;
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
  const settings = { ...(await loadReading(options.input, options.folder)), ofWorkers: options.ofWorkers };
  async function* read(): AsyncIterable<NewDocument> {
    const kept = files && filter?.files && !settings.group ? await filter.files(files) : files;
    const all = kept ? readDocuments(kept, settings) : readObjects(documents as Iterable<unknown>, settings);
    const checked = kept?.length === files?.length ? refusingNone(all) : all;
    yield* filter ? filter.documents(checked, settings) : checked;
  }
  return read();
}

function isPaths(documents: Documents): documents is readonly string[] {
  return Array.isArray(documents) && documents.every((item) => typeof item === 'string');
}

async function* refusingNone(documents: AsyncIterable<NewDocument>): AsyncIterable<NewDocument> {
  let isEmpty = true;
  for await (const document of documents) {
    isEmpty = false;
    yield document;
  }
  if (isEmpty) throw new TercetError('usage', 'The input holds no documents. Check that it is the right one.');
}
