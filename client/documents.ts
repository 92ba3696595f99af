import { recordDocument } from '../activities/documents/document.ts';
import { findFiles } from '../activities/documents/inputs.ts';
import { readDocuments } from '../activities/documents/read.ts';
import type { NewDocument } from '../shared/db/documents.ts';
import { TercetError } from '../shared/errors.ts';

export interface Document {
  /** Names the document's result and its rows. Default: its place in the input, from `document:1`. */
  id?: string | number;
  text: string;
}

/** Documents, or the path of a file, folder or glob, or several such paths. */
export type Documents = string | readonly string[] | Iterable<Document> | AsyncIterable<Document>;

/** Checks paths now, so that a missing file is told before any server starts, and reads them later. */
export async function openInput(documents: Documents, ownFiles: string[]): Promise<AsyncIterable<NewDocument>> {
  if (typeof documents === 'string') return openInput([documents], ownFiles);
  if (isPaths(documents)) return refusingNone(fromFiles(await findFiles([...documents], ownFiles)));
  if (Symbol.iterator in Object(documents) || Symbol.asyncIterator in Object(documents)) {
    return refusingNone(fromObjects(documents));
  }
  throw new TercetError('usage', 'Pass the documents as a list or an iterable of { id, text }, or as paths.');
}

function isPaths(documents: Documents): documents is readonly string[] {
  return Array.isArray(documents) && documents.every((item) => typeof item === 'string');
}

async function* fromFiles(files: string[]): AsyncIterable<NewDocument> {
  for (const file of files) yield* readDocuments(file);
}

async function* fromObjects(documents: Iterable<Document> | AsyncIterable<Document>): AsyncIterable<NewDocument> {
  let number = 0;
  for await (const document of documents) yield recordDocument(document, `document:${++number}`);
}

async function* refusingNone(documents: AsyncIterable<NewDocument>): AsyncIterable<NewDocument> {
  let isEmpty = true;
  for await (const document of documents) {
    isEmpty = false;
    yield document;
  }
  if (isEmpty) throw new TercetError('usage', 'The input holds no documents. Check that it is the right one.');
}
