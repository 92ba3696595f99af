import { basename } from 'node:path';
import { type Content, type NamedBytes, onPage } from '../content.ts';
import { LIMITS } from '../limits.ts';
import type { ImageFormat, ImageType } from '../sniff.ts';

export const IMAGE_MARKER = '[Image: see the attached file]';
export const CORRUPT = 'the image is corrupt or cut short. Get a new copy';

const IS_WHOLE: Record<ImageType, (bytes: Buffer) => boolean> = {
  'image/png': (bytes) => bytes.includes('IEND'),
  'image/jpeg': (bytes) => bytes.includes('ffd9', 0, 'hex'),
  'image/gif': (bytes) => bytes.includes('003b', 0, 'hex'),
  'image/webp': (bytes) => bytes.readUInt32LE(4) < bytes.length,
};

/** An image that goes to a model as it came. Nothing if it has to be converted or shrunk. */
export function attachedAsItIs({ name, bytes }: NamedBytes, mediaType: ImageFormat): Content | undefined {
  if (mediaType === 'image/tiff' || mediaType === 'image/heic') return undefined;
  if (!IS_WHOLE[mediaType](bytes)) throw new Error(CORRUPT);
  if (bytes.length > LIMITS.pageBytes) return undefined;
  const attachment = { name: basename(name), mediaType, base64: bytes.toString('base64'), pages: 1, offset: 0 };
  return { ...onPage(IMAGE_MARKER, 1), attachments: [attachment] };
}
