import type { Content, NamedBytes } from '../content.ts';
import { readDocx } from '../docx/read-docx.ts';
import { workbookContent } from '../tables/sheet-text.ts';
import type { Sheet } from '../tables/sheets.ts';
import { readSheets } from '../xlsx/read-xlsx.ts';
import { Archive, pathOf } from './archive.ts';

export function readOffice({ name: file, bytes }: NamedBytes, wanted?: string): Content {
  const archive = new Archive(bytes);
  const main = mainPartOf(archive);
  if (main.startsWith('word/')) return readDocx(archive, main, file);
  return workbookContent(file, readSheets(archive, main), wanted);
}

/** Nothing when it is not a workbook. */
export function sheetsIn(bytes: Buffer): Sheet[] | undefined {
  const archive = new Archive(bytes);
  const main = mainPartOf(archive);
  return main.startsWith('xl/') ? readSheets(archive, main) : undefined;
}

function mainPartOf(archive: Archive): string {
  const usual = (): string | undefined => ['word/document.xml', 'xl/workbook.xml'].find((path) => archive.bytes(path));
  const main = pathOf(archive.relationsOf(''), 'officeDocument') ?? usual();
  if (main && /^(word|xl)\/.*\.xml$/.test(main)) return main;
  throw new Error(
    'it is a ZIP file, but neither DOCX nor XLSX. Unpack or convert it, or add a reader under input.readers',
  );
}
