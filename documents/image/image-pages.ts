import sharp, { type Sharp } from 'sharp';
import { checkPageCount } from '../limits.ts';
import type { ImageFormat } from '../sniff.ts';
import { type Draw, pictureOf, shrunk, undecodable } from './picture.ts';
import { pixelShapesIn } from './tiff.ts';

/** Only a TIFF file has more than one. The others' further frames are an animation, or other takes of a photo. */
export async function pagesOf(bytes: Buffer, format: ImageFormat): Promise<Draw[]> {
  if (format === 'image/heic') return [await heicPage(bytes).catch(undecodable)];
  if (format !== 'image/tiff') return [(mostPixels) => drawn(bytes, 0, mostPixels)];
  const { pages = 1 } = await sharp(bytes).metadata().catch(undecodable);
  const shapes = pixelShapesIn(bytes, checkPageCount(pages));
  return Array.from({ length: pages }, (_, page) => (mostPixels) => drawn(bytes, page, mostPixels, shapes[page]));
}

/** It is shrunk while it loads, and never held whole. */
async function drawn(bytes: Buffer, page: number, mostPixels: number, shape = 1): Promise<Sharp> {
  const picture = sharp(bytes, { page, autoOrient: true, failOn: 'error' });
  const { autoOrient: shown, orientation = 1 } = await picture.metadata();
  const [across, down] = orientation > 4 ? [shape, 1] : [1, shape];
  return shrunk(picture, shown.width * across, shown.height * down, mostPixels);
}

async function heicPage(buffer: Buffer): Promise<Draw> {
  const { data, width, height } = await (await import('heic-decode')).default({ buffer });
  const pixels = new Uint8Array(data.buffer, data.byteOffset, data.length);
  return async (mostPixels) => shrunk(pictureOf({ pixels, width, height }, 4), width, height, mostPixels);
}
