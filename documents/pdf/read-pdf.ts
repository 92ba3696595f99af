import { basename } from 'node:path';
import { type Content, joined, type NamedBytes, onPage } from '../content.ts';
import { LIMITS, tooLarge } from '../limits.ts';
import { Omissions } from '../omissions.ts';
import { type Page, readPage } from './page.ts';
import { bytesAt, pdfium, withBuffer } from './pdfium.ts';

const NEEDS_PASSWORD = [4, 5];
const XFA_FORM = 2;
/** Short enough for any model, and for a long scan to be split between attachments. */
const PAGES_AN_ATTACHMENT = 10;

export function readPdf({ name, bytes }: NamedBytes): Content {
  return withBuffer(bytes.length, (address) => {
    bytesAt(address, bytes.length).set(bytes);
    const document = pdfium.FPDF_LoadMemDocument(address, bytes.length, '');
    if (!document) {
      const isLocked = NEEDS_PASSWORD.includes(pdfium.FPDF_GetLastError());
      throw new Error(
        isLocked ? 'it is encrypted. Save a copy without a password' : 'it is corrupt or cut short. Get a new copy',
      );
    }
    try {
      return contentOf(document, pagesOf(document), basename(name));
    } finally {
      pdfium.FPDF_CloseDocument(document);
    }
  });
}

function pagesOf(document: number): Page[] {
  const count = pdfium.FPDF_GetPageCount(document);
  if (count > LIMITS.pages) throw new Error(`it has ${count} pages, more than the limit of ${LIMITS.pages}. Split it`);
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

function contentOf(document: number, pages: Page[], name: string): Content {
  // Throughout a file, a few words on a full-page picture are a scanner's stamp. Among pages of text they are a cover.
  const isScan = pages.filter(({ kind }) => kind !== 'text').length * 2 >= pages.length;
  const isAttached = (page: Page | undefined): boolean =>
    page?.kind === 'picture' || (isScan && page?.kind === 'captioned');
  const contents: Content[] = [];
  const omissions = new Omissions();
  let [attachedUpTo, attachedBytes] = [0, 0];
  for (const [index, page] of pages.entries()) {
    const number = index + 1;
    const marker = isAttached(page) ? `[Page ${number}: see the attached file]\n` : '';
    const words = page.words.map(({ box, start, end }) => ({
      ...box,
      start: start + marker.length,
      end: end + marker.length,
    }));
    const content = onPage((marker + page.text).trimEnd(), number, words);
    if (marker && number > attachedUpTo) {
      attachedUpTo = number;
      while (attachedUpTo - index < PAGES_AN_ATTACHMENT && isAttached(pages[attachedUpTo])) attachedUpTo++;
      const cut = cutOut(document, number, attachedUpTo);
      attachedBytes += cut.length;
      if (attachedBytes > LIMITS.attachedBytes) throw tooLarge('its scans are', LIMITS.attachedBytes);
      const range = attachedUpTo > number ? `pages ${number} to ${attachedUpTo}` : `page ${number}`;
      content.attachments = [
        {
          name: `${name}, ${range}`,
          mediaType: 'application/pdf',
          base64: cut.toString('base64'),
          pages: attachedUpTo - index,
          offset: 0,
        },
      ];
    }
    if (page.kind === 'captioned' && !marker) {
      content.warnings = [`Page ${number} of ${name} is mostly a picture, and only its text was read.`];
    }
    // The model sees an attached page for itself.
    for (const [what, outcome] of marker ? [] : page.omitted) omissions.note(what, `page ${number}`, outcome);
    contents.push(content);
  }
  if (pdfium.FPDFDoc_GetAttachmentCount(document) > 0) {
    contents.push({ text: '', warnings: [`${name} has files embedded in it, which were not read.`] });
  }
  return joined([...contents, { text: '', warnings: omissions.warningsFor(name) }]);
}

/** Some pages as a PDF of their own, without the time and the random id that would make it differ on each run. */
function cutOut(document: number, first: number, last: number): Buffer {
  const copy = pdfium.FPDF_CreateNewDocument();
  const writer = pdfium.PDFiumExt_OpenFileWriter();
  try {
    pdfium.EPDF_SetMetaText(copy, 'CreationDate', 0);
    if (!pdfium.FPDF_ImportPages(copy, document, `${first}-${last}`, 0) || !pdfium.PDFiumExt_SaveAsCopy(copy, writer)) {
      throw new Error(`its page ${first} is corrupt. Get a new copy`);
    }
    const size = pdfium.PDFiumExt_GetFileWriterSize(writer);
    const bytes = withBuffer(size, (address) => {
      pdfium.PDFiumExt_GetFileWriterData(writer, address, size);
      return Buffer.from(bytesAt(address, size));
    });
    const trailer = bytes.lastIndexOf('trailer');
    bytes.write(
      bytes.toString('latin1', trailer).replace(/(?<=<)[\dA-F]{32}(?=>)/gi, '0'.repeat(32)),
      trailer,
      'latin1',
    );
    return bytes;
  } finally {
    pdfium.PDFiumExt_CloseFileWriter(writer);
    pdfium.FPDF_CloseDocument(copy);
  }
}
