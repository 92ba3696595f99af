import type { NamedBytes } from './content.ts';
import { FileReader } from './file-reader.ts';
import { filesOfFolder, isFolderOriginal } from './original.ts';
import { formatOf, isImage } from './sniff.ts';

const TIMEOUT_MS = 120_000;

/**
 * A page of a document's original, as PNG.
 * @param file as evidence names it, for a file within the original.
 */
export async function pageOf(original: NamedBytes, page: number, file?: string): Promise<Buffer> {
  const reader = new FileReader({ timeout: TIMEOUT_MS, ocr: false, readers: [] });
  try {
    const found = file === undefined ? original : await fileIn(original, file, reader);
    if (!found) throw new Error(`it holds no file "${file}". Give the file as evidence names it`);
    const format = await formatOf(found.name, found.bytes).catch(() => 'text' as const);
    if (format === 'pdf' || isImage(format)) return await reader.parsers.run('page', found.bytes, format, page);
    throw new Error('only a PDF or an image has pages to show. For one within an email or a folder, name its file');
  } finally {
    reader.parsers.close();
  }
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
