import { type Box, heightOf, widthOf } from './geometry.ts';
import { bytesAt, pdfium, withBuffer } from './pdfium.ts';

const PIXELS = { perPoint: 1.5, longestSide: 2000 };
/** Of 255 levels. */
const VISIBLE_CHANGE = 6;
/** Blue, green and red, a byte each. In grey, red on green would vanish. */
const BITMAP = { format: 2, bytes: 3 };

function scaleFor(shown: Box): number {
  return Math.min(PIXELS.perPoint, PIXELS.longestSide / Math.max(widthOf(shown), heightOf(shown)));
}

/** A page's pixels, without its rotation. */
export function rendered(page: number, shown: Box): Uint8Array {
  const scale = scaleFor(shown);
  const [width, height] = [Math.ceil(widthOf(shown) * scale), Math.ceil(heightOf(shown) * scale)];
  const length = width * height * BITMAP.bytes;
  return withBuffer(length, (address) => {
    bytesAt(address, length).fill(255);
    const bitmap = pdfium.FPDFBitmap_CreateEx(width, height, BITMAP.format, address, width * BITMAP.bytes);
    pdfium.FPDF_RenderPageBitmap(bitmap, page, 0, 0, width, height, (4 - pdfium.FPDFPage_GetRotation(page)) % 4, 0);
    pdfium.FPDFBitmap_Destroy(bitmap);
    return bytesAt(address, length).slice();
  });
}

export function differ(one: Uint8Array, other: Uint8Array, box: Box, shown: Box): boolean {
  const scale = scaleFor(shown);
  const width = Math.ceil(widthOf(shown) * scale);
  const [left, right] = [
    Math.max(0, Math.floor((box.left - shown.left) * scale)),
    Math.min(width, (box.right - shown.left) * scale + 1),
  ];
  const [top, bottom] = [
    Math.max(0, Math.floor((box.top - shown.top) * scale)),
    Math.min(one.length / width / BITMAP.bytes, (box.bottom - shown.top) * scale + 1),
  ];
  for (let y = top; y < bottom; y++) {
    for (let at = (y * width + left) * BITMAP.bytes; at < (y * width + right) * BITMAP.bytes; at++) {
      if (Math.abs((one[at] ?? 0) - (other[at] ?? 0)) >= VISIBLE_CHANGE) return true;
    }
  }
  return false;
}
