import { basename } from 'node:path';
import { type Content, joined, type NamedBytes, onPage, pageMarker } from '../content.ts';
import { LIMITS, tooLarge } from '../limits.ts';
import { readScan } from '../ocr/read-scan.ts';
import type { OcrSettings } from '../ocr/scan.ts';
import { Omissions } from '../omissions.ts';
import { beginPage } from '../parsers/caller.ts';
import type { ImageFormat } from '../sniff.ts';
import { attachedAsItIs, IMAGE_MARKER } from './as-it-is.ts';
import { pagesOf } from './image-pages.ts';
import { attachmentOf, undecodable } from './picture.ts';

/** Each page as an attachment, and after it what OCR reads there. */
export async function readImage(file: NamedBytes, format: ImageFormat, ocr?: OcrSettings): Promise<Content> {
  const name = basename(file.name);
  const unchanged = attachedAsItIs(file, format);
  const pages = await pagesOf(file.bytes, format);
  const contents: Content[] = [];
  const omissions = new Omissions();
  let attachedBytes = 0;
  for (const [index, draw] of pages.entries()) {
    const page = index + 1;
    if (unchanged) contents.push(unchanged);
    else {
      beginPage();
      const [marker, label] = pages.length > 1 ? [pageMarker(page), `${name}, page ${page}`] : [IMAGE_MARKER, name];
      const attachment = await attachmentOf(draw, label).catch(undecodable);
      attachedBytes += attachment.base64.length * 0.75;
      if (attachedBytes > LIMITS.attachedBytes) throw tooLarge('its scans are', LIMITS.attachedBytes);
      contents.push({ ...onPage(marker, page), attachments: [attachment] });
    }
    const read = ocr && (await readScan({ page, draw }, ocr, omissions));
    if (read) contents.push(read);
  }
  return joined([...contents, { text: '', warnings: omissions.warningsFor(name) }]);
}
