import { posix } from 'node:path';
import type { NewDocument } from '../shared/documents.ts';
import { TercetError } from '../shared/errors.ts';
import type { Content, NamedBytes } from './content.ts';
import { badDocument, documentOf } from './document.ts';
import { type FileReader, readTogether } from './file-reader.ts';
import { unreadable } from './files.ts';

/** The document in a file, or in the original of a folder. What cannot be read becomes a failed document. */
export async function documentInFile(id: string, file: NamedBytes, reader: FileReader): Promise<NewDocument> {
  try {
    return documentOf(id, await (file.name.endsWith('/') ? readZipped(file, reader) : reader.read(file)));
  } catch (error) {
    if (error instanceof TercetError) throw error;
    return badDocument(id, unreadable(id, error).message);
  }
}

/** A folder's original. The same files give the same bytes, wherever and whenever they are read. */
export async function zipOf(files: NamedBytes[]): Promise<Uint8Array> {
  const { zipSync } = await import('fflate');
  const entries = files.map(({ name, bytes }) => [posix.basename(name), bytes]);
  return zipSync(Object.fromEntries(entries), { level: 0, mtime: '2000-01-01T00:00:00' });
}

/** By the start that `zipOf` gives it: no compression, and its fixed date. */
export function isFolderOriginal(bytes: Buffer): boolean {
  return /^504b0304.{8}000000002128/.test(bytes.toString('hex', 0, 14));
}

async function readZipped(folder: NamedBytes, reader: FileReader): Promise<Content> {
  const files = await filesOfFolder(folder);
  return readTogether(files.map((file) => ({ name: file.name, read: () => reader.read(file) })));
}

export async function filesOfFolder({ name: folder, bytes }: NamedBytes): Promise<NamedBytes[]> {
  const { unzipSync } = await import('fflate');
  const files = Object.entries(unzipSync(bytes)).map(([name, content]) => ({
    name: posix.join(folder, name),
    bytes: Buffer.from(content.buffer, content.byteOffset, content.length),
  }));
  // An object puts names that are numbers first.
  const { compare } = new Intl.Collator('en', { numeric: true });
  return files.sort((one, other) => compare(one.name, other.name));
}
