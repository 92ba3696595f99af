import type { Attachment } from './attachment.ts';
import type { Failure } from './jobs/job.ts';
import type { JsonObject } from './json/json.ts';

/** Where a stretch of a document's text came from. It reaches up to the next part's `start`. */
export interface Part {
  /** In UTF-16 units of the text. */
  start: number;
  /** From 1. */
  page?: number;
  /** In a document made of several files, such as a folder or an email with attachments. */
  file?: string;
  /** Of a workbook. */
  sheet?: string;
  /** Where that sheet's cells start, packed, with offsets from the part's own start. */
  cells?: string;
  /** Where its words stand on the page, packed, with offsets from its own start. */
  words?: string;
  /** Set for what OCR has read: how sure that was, from 0 to 1. */
  ocr?: number;
}

/** A document as it came. */
export interface Original {
  /** A document that came as text has none: its text is its original. Nor has a file that is to be stored later. */
  bytes?: Uint8Array;
  /** The SHA-256 of a file that is to be stored later, from the path that is its id. */
  digest?: string;
  /** Of a file that a program passed. That of a folder, whose bytes are a ZIP file, ends in a slash. */
  name?: string;
  /** A file's size and times, by which it is known again without being read. */
  stamp?: string;
}

/** A document before it is written to a job. */
export interface NewDocument {
  id: string;
  text: string;
  input: JsonObject | null;
  status: 'pending' | 'skipped' | 'failed';
  error: Failure | null;
  parts?: Part[];
  attachments?: Attachment[];
  warnings?: string[];
  /** Set while a worker has yet to read its original: a digest of all that the reading depends on. */
  reading?: string;
  /** Missing when it could not be opened. */
  original?: Original;
  /** Its file and line, where its id does not tell. Only for messages: it is neither stored nor fingerprinted. */
  place?: string;
}

/** How one document's message names another. `forget` finds it by this. */
export function mentionOf(id: string): string {
  return `the document ${JSON.stringify(id)}`;
}

/** Undefined once that document has been forgotten. */
export function idInMention(mention: string): string | undefined {
  const [, written] = /^the document (".*")$/s.exec(mention) ?? [];
  return written && JSON.parse(written);
}
