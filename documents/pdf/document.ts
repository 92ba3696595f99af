import type { Draw } from '../image/picture.ts';
import { checkPageCount } from '../limits.ts';
import { type Box, heightOf, widthOf } from './geometry.ts';
import { bytesAt, direct, pdfium, withBuffer } from './pdfium.ts';

const NEEDS_PASSWORD = [4, 5];
const DOTS_A_POINT = 300 / 72;
const BITMAP = { format: 2, bytes: 3 } as const;
/** With annotations, in the order red, green, blue, and without keeping decoded pictures. */
const RENDER_FLAGS = 0x01 | 0x10 | 0x200;

export async function withDocument<Result>(bytes: Buffer, use: (document: number) => Promise<Result>): Promise<Result> {
  const address = direct.malloc(bytes.length);
  bytesAt(address, bytes.length).set(bytes);
  const document = pdfium.FPDF_LoadMemDocument(address, bytes.length, '');
  try {
    if (document) return await use(document);
    const isLocked = NEEDS_PASSWORD.includes(pdfium.FPDF_GetLastError());
    throw new Error(
      isLocked ? 'it is encrypted. Save a copy without a password' : 'it is corrupt or cut short. Get a new copy',
    );
  } finally {
    if (document) pdfium.FPDF_CloseDocument(document);
    direct.free(address);
  }
}

export function pageCountOf(document: number): number {
  return checkPageCount(pdfium.FPDF_GetPageCount(document));
}

/** @param area in shares of the page. */
export function drawPage(document: number, index: number, area: Box = { left: 0, top: 0, right: 1, bottom: 1 }): Draw {
  return async (mostPixels) => {
    const { pictureOf } = await import('../image/picture.ts');
    const page = pdfium.FPDF_LoadPage(document, index);
    if (!page) throw new Error(`its page ${index + 1} is corrupt. Get a new copy`);
    const [across, down] = [pdfium.FPDF_GetPageWidthF(page), pdfium.FPDF_GetPageHeightF(page)];
    const scale = Math.min(DOTS_A_POINT, Math.sqrt(mostPixels / (across * widthOf(area) * down * heightOf(area))));
    const x = (share: number): number => Math.round(share * across * scale);
    const y = (share: number): number => Math.round(share * down * scale);
    const [width, height] = [Math.max(1, x(widthOf(area))), Math.max(1, y(heightOf(area)))];
    const length = width * height * BITMAP.bytes;
    const pixels = withBuffer(length, (address) => {
      bytesAt(address, length).fill(255);
      const bitmap = pdfium.FPDFBitmap_CreateEx(width, height, BITMAP.format, address, width * BITMAP.bytes);
      pdfium.FPDF_RenderPageBitmap(bitmap, page, -x(area.left), -y(area.top), x(1), y(1), 0, RENDER_FLAGS);
      pdfium.FPDFBitmap_Destroy(bitmap);
      pdfium.FPDF_ClosePage(page);
      return bytesAt(address, length).slice();
    });
    return pictureOf({ pixels, width, height }, BITMAP.bytes);
  };
}
