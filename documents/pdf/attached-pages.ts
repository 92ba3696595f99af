import type { Attachment } from '../../shared/attachment.ts';
import { sumOf } from '../../shared/lists.ts';
import { LIMITS, tooLarge } from '../limits.ts';
import { beginPage } from '../parsers/caller.ts';
import { drawPage, withDocument } from './document.ts';
import { bytesAt, direct, pdfium, withBuffer } from './pdfium.ts';

/** Short enough for any model, and for a long scan to be split between attachments. */
const PAGES_AN_ATTACHMENT = 10;

/** The scanned pages as files, by the number of each one's first page. A page that is too large becomes an image. */
export async function attachmentsOf(
  document: number,
  isAttached: boolean[],
  fileBytes: number,
  name: string,
): Promise<Map<number, Attachment>> {
  const attachments = new Map<number, Attachment>();
  const isOversized = (page: number): boolean =>
    fileBytes > LIMITS.pageBytes && pictureBytesOf(document, page) > LIMITS.pageBytes;
  const oversized: number[] = [];
  let attachedBytes = 0;
  const add = (page: number, attachment: Attachment): void => {
    attachedBytes += attachment.base64.length * 0.75;
    if (attachedBytes > LIMITS.attachedBytes) throw tooLarge('its scans are', LIMITS.attachedBytes);
    attachments.set(page, attachment);
  };
  for (let first = 1; first <= isAttached.length; first++) {
    if (!isAttached[first - 1]) continue;
    if (isOversized(first)) {
      oversized.push(first);
      continue;
    }
    let last = first;
    while (last - first + 1 < PAGES_AN_ATTACHMENT && isAttached[last] && !isOversized(last + 1)) last++;
    add(first, {
      name: `${name}, ${last > first ? `pages ${first} to ${last}` : `page ${first}`}`,
      mediaType: 'application/pdf',
      base64: cutOut(document, first, last).toString('base64'),
      pages: last - first + 1,
      offset: 0,
    });
    first = last;
  }
  // Only now, since drawing a page may change what is cut out.
  for (const page of oversized) {
    beginPage();
    const { attachmentOf } = await import('../image/picture.ts');
    add(page, await attachmentOf(drawPage(document, page - 1), `${name}, page ${page}`));
  }
  return attachments;
}

/** An attachment's bytes for each range of its pages. */
export function cutAgain(base64: string, ranges: [first: number, last: number][]): Promise<string[]> {
  return withDocument(Buffer.from(base64, 'base64'), async (document) =>
    ranges.map(([first, last]) => cutOut(document, first, last).toString('base64')),
  );
}

/** As they are stored. */
function pictureBytesOf(document: number, number: number): number {
  const listOf = (count: number, objectAt: (index: number) => number): number[] =>
    Array.from({ length: count }, (_, index) => objectAt(index));
  const bytesOf = (object: number): number =>
    direct.FPDFImageObj_GetImageDataRaw(object, 0, 0) ||
    sumOf(
      listOf(direct.FPDFFormObj_CountObjects(object), (index) => direct.FPDFFormObj_GetObject(object, index)),
      bytesOf,
    );
  const page = pdfium.FPDF_LoadPage(document, number - 1);
  const bytes = sumOf(
    listOf(direct.FPDFPage_CountObjects(page), (index) => direct.FPDFPage_GetObject(page, index)),
    bytesOf,
  );
  pdfium.FPDF_ClosePage(page);
  return bytes;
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
