import type { NamedBytes } from './content.ts';
import type { FileReader, ReadSettings } from './file-reader.ts';
import type { PageRequest } from './image/page-image.ts';
import { filesOfFolder, isFolderOriginal } from './original.ts';
import { formatOf, isImage } from './sniff.ts';

export const FOR_PAGES: ReadSettings = { timeout: 120_000, ocr: false, readers: [] };

/**
 * A page of a document's original, as an image.
 * @param file as evidence names it, for a file within the original.
 */
export async function pageOf(
  reader: FileReader,
  original: NamedBytes,
  { file, ...request }: PageRequest & { file?: string },
): Promise<Buffer> {
  const found = file === undefined ? original : await fileIn(original, file, reader);
  if (!found) throw new Error(`it holds no file "${file}". Give the file as evidence names it`);
  const format = await formatOf(found.name, found.bytes).catch(() => 'text' as const);
  if (format === 'pdf' || isImage(format)) return reader.parsers.run('page', found.bytes, format, request);
  throw new Error('only a PDF or an image has pages to show. For one within an email or a folder, name its file');
}

async function fileIn(original: NamedBytes, path: string, reader: FileReader): Promise<NamedBytes | undefined> {
  const among = async (files: NamedBytes[], rest: string): Promise<NamedBytes | undefined> => {
    const inner = files.find(({ name }) => `${rest}/`.startsWith(`${name}/`));
    if (!inner || inner.name === rest) return inner;
    return among(await reader.filesIn(inner), rest.slice(inner.name.length + 1));
  };
  const inFolder = isFolderOriginal(original.bytes) ? await among(await filesOfFolder(original), path) : undefined;
  return inFolder ?? among(await reader.filesIn(original).catch(() => []), path);
}
