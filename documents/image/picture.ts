import sharp, { type Sharp } from 'sharp';
import type { Attachment } from '../../shared/attachment.ts';
import { messageOf } from '../../shared/errors.ts';
import type { Grey } from '../ocr/grey.ts';
import { CORRUPT } from './as-it-is.ts';

// Every core has a parser already, and a cache would hold on to whole scans.
sharp.concurrency(1);
sharp.cache(false);

/** Providers shrink a larger image themselves. */
const ATTACHED_PIXELS = 4_000_000;

/** A page as a viewer shows it, shrunk to about so many pixels if it has more. */
export type Draw = (mostPixels: number) => Promise<Sharp>;

export function pictureOf({ pixels, width, height }: Grey, channels: 1 | 3 | 4 = 1): Sharp {
  return sharp(pixels, { raw: { width, height, channels } });
}

export async function greyOf(picture: Sharp): Promise<Grey> {
  const { data, info } = await picture.toColourspace('b-w').removeAlpha().raw().toBuffer({ resolveWithObject: true });
  return { pixels: data, width: info.width, height: info.height };
}

export function undecodable(error: unknown): never {
  throw new Error(
    /pixel limit/.test(messageOf(error)) ? 'it has more than the limit of 268 million pixels. Shrink it' : CORRUPT,
  );
}

/** On white, where it is transparent. */
export function shrunk(picture: Sharp, width: number, height: number, mostPixels: number): Sharp {
  const scale = Math.min(1, Math.sqrt(mostPixels / (width * height)));
  const [across, down] = [width, height].map((side) => Math.max(1, Math.round(side * scale)));
  return picture.resize(across, down, { fit: 'fill' }).flatten({ background: 'white' });
}

/** A page in a form and a size that every model takes: PNG if it is black and white, and otherwise JPEG. */
export async function attachmentOf(draw: Draw, name: string): Promise<Attachment> {
  const picture = await draw(ATTACHED_PIXELS);
  const isPlain = (await picture.metadata()).bitsPerSample === 1;
  const encoded = isPlain ? picture.toColourspace('b-w').png({ colours: 4, effort: 1 }) : picture.jpeg({ quality: 85 });
  const base64 = (await encoded.toBuffer()).toString('base64');
  return { name, mediaType: isPlain ? 'image/png' : 'image/jpeg', base64, pages: 1, offset: 0 };
}
