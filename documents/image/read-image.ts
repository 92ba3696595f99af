import { basename } from 'node:path';
import type { Content, NamedBytes } from '../content.ts';
import type { ImageType } from '../sniff.ts';

const IS_WHOLE: Record<ImageType, (bytes: Buffer) => boolean> = {
  'image/png': (bytes) => bytes.includes('IEND'),
  'image/jpeg': (bytes) => bytes.includes('ffd9', 0, 'hex'),
  'image/gif': (bytes) => bytes.includes('003b', 0, 'hex'),
  'image/webp': (bytes) => bytes.readUInt32LE(4) < bytes.length,
};

export function imageContent({ name, bytes }: NamedBytes, mediaType: ImageType): Content {
  if (!IS_WHOLE[mediaType](bytes)) throw new Error('the image is corrupt or cut short. Get a new copy');
  const attachment = { name: basename(name), mediaType, base64: bytes.toString('base64'), pages: 1, offset: 0 };
  return { text: '[Image: see the attached file]', attachments: [attachment] };
}
