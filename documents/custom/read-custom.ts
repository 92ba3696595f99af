import { messageOf } from '../../shared/errors.ts';
import type { Reader } from '../../shared/pipeline/input.ts';
import { type Content, joined, type NamedBytes, onPage } from '../content.ts';

/** Where a parser process finds a user's reader. */
export interface ReaderExport {
  path: string;
  name: string;
}

export async function readWith(reader: Reader, file: NamedBytes): Promise<Content> {
  let read: unknown;
  try {
    read = await reader(file);
  } catch (error) {
    throw new Error(`its reader failed: ${messageOf(error)}`);
  }
  if (typeof read === 'string') return { text: read };
  if (Array.isArray(read) && read.every((page) => typeof page === 'string')) {
    return joined(read.map((text, index) => onPage(text, index + 1)));
  }
  throw new Error('its reader must return a string, or a list of strings with one for each page');
}

export async function readWithExport({ path, name }: ReaderExport, file: NamedBytes): Promise<Content> {
  const { createJiti } = await import('jiti');
  const exports = await createJiti(import.meta.url, { interopDefault: false }).import<Record<string, unknown>>(path);
  return readWith(exports[name] as Reader, file);
}
