import { deflateSync } from 'node:zlib';
import sharp from 'sharp';
import { drawPage, withDocument } from '../../../dist/documents/pdf/document.js';
import { unpackWords } from '../../../shared/evidence/boxes.ts';
import { at, pdf } from '../fixtures.ts';

export const BILL = /Northwind Traders\s+Invoice number 4711\s+Total +318\.40/;
/** The middle of the amount, in shares of the bill. */
export const AMOUNT = { x: 0.84, y: 0.71 };

const LINES =
  at(10, 62, 'Northwind Traders') + at(10, 45, 'Invoice number 4711') + at(10, 20, 'Total') + at(120, 20, '318.40');

/** As PNG, 667 by 333. PDFium brings its own font, so it looks the same on every machine. */
export function bill(more = '') {
  const bytes = Buffer.from(pdf([more + LINES], { page: '/CropBox[0 0 160 80]' }));
  return withDocument(bytes, async (document) => (await drawPage(document, 0)(1e6)).png().toBuffer());
}

/** Drawing commands that show an image. @param place a matrix. */
export async function shown(image, place) {
  const { data, info } = await sharp(image).toColourspace('b-w').raw().toBuffer({ resolveWithObject: true });
  return `q ${place} cm BI /W ${info.width} /H ${info.height} /BPC 8 /CS /G /F[/AHx/Fl] ID ${deflateSync(data).toString('hex')}> EI Q\n`;
}

/** The page of a word that OCR has read, and its middle. */
export function placeOf(word, { text, parts }) {
  return parts.flatMap(({ start, page, ocr, words = '' }) =>
    unpackWords(ocr ? words : '')
      .filter((one) => text.slice(start + one.start, start + one.end) === word)
      .map(({ left, top, right, bottom }) => ({ page, x: (left + right) / 2, y: (top + bottom) / 2 })),
  );
}

export const near = (x, y, page = 1) => [{ page, x: expect.closeTo(x, 1.4), y: expect.closeTo(y, 1.4) }];
