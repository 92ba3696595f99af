import { messageOf } from '../../shared/errors.ts';
import type { Reader } from '../../shared/pipeline/input.ts';
import type { ExportPlace } from '../../shared/pipeline/pipeline.ts';
import { type Content, joined, type NamedBytes, onPage } from '../content.ts';
import { loadModule } from './load-module.ts';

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

export async function readWithExport(place: ExportPlace, file: NamedBytes): Promise<Content> {
  return readWith(await exportAt<Reader>(place), file);
}

/** For a parser process. The loader has checked what it is. */
export async function exportAt<Code>({ path, name }: ExportPlace): Promise<Code> {
  return (await loadModule(path))[name] as Code;
}
