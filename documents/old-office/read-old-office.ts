import type { Content, NamedBytes } from '../content.ts';
import { INSTALL_LIBREOFFICE } from '../omissions.ts';
import { readRtf } from '../rtf/read-rtf.ts';
import { rootOf, streamOf } from './compound.ts';
import { converted, findLibreOffice } from './libre-office.ts';

/** What LibreOffice makes of each. */
const SUCCESSORS = { doc: 'docx', rtf: 'docx', xls: 'xlsx', xlsb: 'xlsx', ppt: 'pptx', odp: 'pptx' };
const ENCRYPTED = 'it is encrypted with a password. Save a copy without one';

export type OldFormat = keyof typeof SUCCESSORS;

export function compoundFormatOf(bytes: Buffer): OldFormat | 'msg' {
  const root = rootOf(bytes);
  const names = [...root.streams.keys()];
  if (names.some((name) => /^encrypted(?:package|summary)$/.test(name))) throw new Error(ENCRYPTED);
  if (names.includes('__properties_version1.0')) return 'msg';
  if (names.includes('workbook') || names.includes('book')) return 'xls';
  if (names.includes('powerpoint document')) return 'ppt';
  const document = streamOf(root, 'WordDocument');
  if (document && (document[11] ?? 0) & 1) throw new Error(ENCRYPTED);
  if (document) return 'doc';
  throw new Error(
    'it is in an old Office format that is not known. Save it as PDF, or add a reader under input.readers',
  );
}

/** As DOCX, XLSX or PPTX. Nothing where there is no LibreOffice, and the text can be had without it. */
export async function modernised(bytes: Buffer, format: OldFormat): Promise<Buffer | undefined> {
  const [program, successor] = [findLibreOffice(), SUCCESSORS[format]];
  if (program) return converted(program, format === 'rtf' ? withFieldsLocked(bytes) : bytes, format, successor);
  if (successor === 'docx') return undefined;
  throw new Error(
    `${format.toUpperCase()} files need LibreOffice. Install it from libreoffice.org or with "apt install libreoffice" wherever a worker runs, or save the file as ${successor.toUpperCase()}`,
  );
}

/** So that a letter keeps the date that it was saved with. */
function withFieldsLocked(rtf: Buffer): Buffer {
  const source = rtf.toString('latin1');
  return Buffer.from(source.slice(source.indexOf('{')).replace(/\{\s*\\field(?![a-z])/g, '$&\\fldlock'), 'latin1');
}

export async function readWithoutLibreOffice({ name, bytes }: NamedBytes, format: OldFormat): Promise<Content> {
  const { text, warnings = [] } = format === 'rtf' ? readRtf(name, bytes) : { text: await wordText(bytes) };
  const losses =
    format === 'rtf'
      ? 'Merged cells, and what its styles hide or strike out, may be misread'
      : 'Its tables may be misread, its list numbers, pictures and ticks are missing, and hidden, struck and raised text passes for plain text';
  return { text, warnings: [`${name} was read as simple text. ${losses}. ${INSTALL_LIBREOFFICE}.`, ...warnings] };
}

async function wordText(bytes: Buffer): Promise<string> {
  const { default: WordExtractor } = await import('word-extractor');
  const document = await new WordExtractor().extract(bytes).catch(() => {
    throw new Error(`it is corrupt, or from before Word 97. ${INSTALL_LIBREOFFICE}`);
  });
  // The library would otherwise turn dashes and quotation marks into those of ASCII.
  const asWritten = { filterUnicode: false };
  const parts = ['getHeaders', 'getBody', 'getTextboxes', 'getFootnotes', 'getEndnotes', 'getFooters'] as const;
  const texts = parts.map((part): string =>
    Reflect.apply(document[part], document, [{ ...asWritten, includeFooters: false }]),
  );
  return texts
    .map((text) => text.trim())
    .filter(Boolean)
    .join('\n\n');
}
