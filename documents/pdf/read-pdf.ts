import { basename } from 'node:path';
import { type Content, joined, type NamedBytes, onPage, pageMarker } from '../content.ts';
import { readScan } from '../ocr/read-scan.ts';
import type { OcrSettings, Scan } from '../ocr/scan.ts';
import { Omissions } from '../omissions.ts';
import { attachmentsOf } from './attached-pages.ts';
import { drawPage, pageCountOf, withDocument } from './document.ts';
import { union } from './geometry.ts';
import { type Page, readPage } from './page.ts';
import { pdfium } from './pdfium.ts';

const XFA_FORM = 2;

export function readPdf(file: NamedBytes, ocr?: OcrSettings): Promise<Content> {
  return withDocument(file.bytes, (document) => contentOf(document, pagesOf(document), file, ocr));
}

function pagesOf(document: number): Page[] {
  const count = pageCountOf(document);
  const formType = pdfium.FPDF_GetFormType(document);
  if (formType === XFA_FORM) throw new Error('it is an XFA form, which only Adobe Reader shows. Print it to a new PDF');
  const info = pdfium.PDFiumExt_OpenFormFillInfo();
  const form = formType ? pdfium.PDFiumExt_InitFormFillEnvironment(document, info) : 0;
  try {
    return Array.from({ length: count }, (_, index) => readPage(document, index, form));
  } finally {
    if (form) pdfium.PDFiumExt_ExitFormFillEnvironment(form);
    pdfium.PDFiumExt_CloseFormFillInfo(info);
  }
}

async function contentOf(document: number, pages: Page[], file: NamedBytes, ocr?: OcrSettings): Promise<Content> {
  const name = basename(file.name);
  // Throughout a file, a few words on a full-page picture are a scanner's stamp. Among pages of text they are a cover.
  const isScan = pages.filter(({ kind }) => kind !== 'text').length * 2 >= pages.length;
  const isAttached = ({ kind }: Page): boolean => kind === 'picture' || (isScan && kind === 'captioned');
  const attachments = await attachmentsOf(document, pages.map(isAttached), file.bytes.length, name);
  const contents: Content[] = [];
  const omissions = new Omissions();
  for (const [index, page] of pages.entries()) {
    const number = index + 1;
    const marker = isAttached(page) ? `${pageMarker(number)}\n` : '';
    const words = page.words.map(({ box, start, end }) => ({
      ...box,
      start: start + marker.length,
      end: end + marker.length,
    }));
    const content = onPage((marker + page.text).trimEnd(), number, words);
    const attachment = attachments.get(number);
    if (attachment) content.attachments = [attachment];
    const scan = scanOf(document, page, index, marker !== '');
    const read = ocr && scan && (await readScan(scan, ocr, omissions));
    if (page.kind === 'captioned' && !marker && !read) {
      content.warnings = [`Page ${number} of ${name} is mostly a picture, and only its text was read.`];
    }
    // The model sees an attached page for itself.
    for (const [what, outcome] of marker ? [] : page.omitted) omissions.note(what, `page ${number}`, outcome);
    if (page.kind === 'text' && page.pictures.length > 0 && !read) omissions.note('a picture', `page ${number}`);
    contents.push(content, ...(read ? [read] : []));
  }
  if (pdfium.FPDFDoc_GetAttachmentCount(document) > 0) {
    contents.push({ text: '', warnings: [`${name} has files embedded in it, which were not read.`] });
  }
  return joined([...contents, { text: '', warnings: omissions.warningsFor(name) }]);
}

/** What of a page has no text of its own. */
function scanOf(
  document: number,
  { kind, pictures, words }: Page,
  index: number,
  isAttached: boolean,
): Scan | undefined {
  if (kind === 'text' && pictures.length === 0) return undefined;
  const area = kind === 'text' ? pictures.reduce(union) : undefined;
  const known = words.map(({ box }) => box);
  return { page: index + 1, draw: drawPage(document, index, area), area, known, isPicture: !isAttached };
}
