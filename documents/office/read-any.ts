import { own } from '../../shared/json/json.ts';
import type { Content, NamedBytes } from '../content.ts';
import { convertedSheets, readConverted } from '../old-office/read-converted.ts';
import type { OldFormat } from '../old-office/read-old-office.ts';
import { workbookContent } from '../tables/sheet-text.ts';
import type { Sheet } from '../tables/sheets.ts';
import { Archive } from './archive.ts';
import { mainPartOf, readOffice, sheetsIn, UNKNOWN_PACKAGE } from './read-office.ts';

type Format = 'ooxml' | 'odt' | 'ods' | 'zip' | 'msg' | OldFormat;

const OPEN_DOCUMENTS: Record<string, Format> = { text: 'odt', spreadsheet: 'ods', presentation: 'odp' };
const oldOffice = () => import('../old-office/read-old-office.ts');

/** Reads a ZIP file, a compound file or RTF as what it turns out to hold. */
export async function readAny(file: NamedBytes, sheet?: string, encoding?: string): Promise<Content> {
  const { name, bytes } = file;
  const format = await formatOf(bytes);
  if (format === 'ooxml') return readOffice(file, sheet);
  if (format === 'odt') return (await import('../odf/read-odt.ts')).readOdt(new Archive(bytes), name);
  if (format === 'ods') return workbookContent(name, await openSheets(bytes), sheet);
  if (format === 'zip') return (await import('../zip/read-zip.ts')).readZip(file);
  if (format === 'msg') return (await import('../msg/read-msg.ts')).readMsg(file, encoding);
  const { modernised, readWithoutLibreOffice } = await oldOffice();
  const modern = await modernised(bytes, format);
  return modern ? readConverted(file, modern, sheet) : readWithoutLibreOffice(file, format);
}

/** Nothing when it is not a workbook. */
export async function sheetsInAny(bytes: Buffer): Promise<Sheet[] | undefined> {
  const format = await formatOf(bytes);
  if (format === 'ods') return openSheets(bytes);
  if (format === 'ooxml') return sheetsIn(bytes);
  const modern =
    format === 'xls' || format === 'xlsb' ? await (await oldOffice()).modernised(bytes, format) : undefined;
  return modern && convertedSheets(modern);
}

async function openSheets(bytes: Buffer): Promise<Sheet[]> {
  return (await import('../odf/read-ods.ts')).readOpenSheets(new Archive(bytes));
}

async function formatOf(bytes: Buffer): Promise<Format> {
  if (bytes[0] === 0xd0) return (await oldOffice()).compoundFormatOf(bytes);
  if (bytes.toString('latin1', 0, 2) !== 'PK') return 'rtf';
  const archive = new Archive(bytes);
  const main = mainPartOf(archive);
  if (main) return main === 'xl/workbook.bin' ? 'xlsb' : 'ooxml';
  const type = archive.bytes('mimetype')?.toString('latin1', 0, 100);
  const format = own(OPEN_DOCUMENTS, /^application\/vnd\.oasis\.opendocument\.([a-z]+)/.exec(type ?? '')?.[1] ?? '');
  if (!format && (type?.startsWith('application/') || archive.bytes('[Content_Types].xml')))
    throw new Error(UNKNOWN_PACKAGE);
  if (format && archive.bytes('META-INF/manifest.xml')?.includes(':encryption-data'))
    throw new Error('it is encrypted with a password. Save a copy without one');
  return format ?? 'zip';
}
