import type { ImageFormat } from '../sniff.ts';
import { pagesOf } from './image-pages.ts';
import { type Draw, undecodable } from './picture.ts';

/** An A4 page at 200 dots an inch. */
const SHOWN_PIXELS = 4_000_000;

export interface PageRequest {
  /** From 1. */
  page: number;
  /** Default: `png`. JPEG is quicker, and of a scan much smaller. */
  format?: 'png' | 'jpeg';
  /** About the most that it may have. Default, and at most: 4 million. */
  pixels?: number;
}

/** A page as a viewer shows it. */
export async function pageImage(
  bytes: Buffer,
  format: 'pdf' | ImageFormat,
  { page, format: wanted = 'png', pixels = SHOWN_PIXELS }: PageRequest,
): Promise<Buffer> {
  const chosen = async (pages: Draw[]): Promise<Buffer> => {
    const draw = pages[page - 1];
    if (!draw) throw new Error(`it has ${pages.length === 1 ? 'one page' : `${pages.length} pages`}`);
    return draw(Math.min(pixels, SHOWN_PIXELS))
      .then((picture) => picture.toFormat(wanted).toBuffer())
      .catch(undecodable);
  };
  if (format !== 'pdf') return chosen(await pagesOf(bytes, format));
  const { drawPage, pageCountOf, withDocument } = await import('../pdf/document.ts');
  return withDocument(bytes, (document) =>
    chosen(Array.from({ length: pageCountOf(document) }, (_, index) => drawPage(document, index))),
  );
}
