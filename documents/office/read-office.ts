import type { Content, NamedBytes } from '../content.ts';
import { readDocx } from '../docx/read-docx.ts';
import { readPptx } from '../pptx/read-pptx.ts';
import { workbookContent } from '../tables/sheet-text.ts';
import type { Sheet } from '../tables/sheets.ts';
import { readSheets } from '../xlsx/read-xlsx.ts';
import { Archive, pathOf } from './archive.ts';

export const UNKNOWN_PACKAGE =
  'it is a document of a kind that is not known. Save it as PDF, or add a reader under input.readers';
const USUAL_PARTS = ['word/document.xml', 'xl/workbook.xml', 'ppt/presentation.xml'];

export function readOffice({ name: file, bytes }: NamedBytes, wanted?: string): Content {
  const archive = new Archive(bytes);
  const main = mainPartOf(archive);
  if (main?.startsWith('word/')) return readDocx(archive, main, file);
  if (main?.startsWith('ppt/')) return readPptx(archive, main, file);
  if (!main?.startsWith('xl/')) throw new Error(UNKNOWN_PACKAGE);
  return workbookContent(file, readSheets(archive, main), wanted);
}

/** Nothing when it is not a workbook. */
export function sheetsIn(bytes: Buffer): Sheet[] | undefined {
  const archive = new Archive(bytes);
  const main = mainPartOf(archive);
  return main?.startsWith('xl/') ? readSheets(archive, main) : undefined;
}

/** Nothing when it is not a file of Microsoft Office. */
export function mainPartOf(archive: Archive): string | undefined {
  const usual = (): string | undefined => USUAL_PARTS.find((path) => archive.bytes(path));
  return pathOf(archive.relationsOf(''), 'officeDocument') ?? usual();
}
