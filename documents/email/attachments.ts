import { own } from '../../shared/json/json.ts';
import type { NamedBytes } from '../content.ts';
import { DECORATION, SMALLEST_PICTURE_PIXELS } from '../html/unread.ts';
import type { Omissions } from '../omissions.ts';
import { bytesOf, codePageOf, declaredText, nameOf, type Part, typeOf } from './mime.ts';

/** Below this, a picture within the body is sent to a model only if it is large on the screen. */
const SMALLEST_PICTURE_BYTES = 30_000;
const SIGNATURE = /^application\/(x-)?(pkcs7|pgp)-signature$/;
const EXTENSIONS: Record<string, string> = { 'message/rfc822': '.eml', 'message/global': '.eml', 'text/html': '.html' };

export function addressOf({ contentId }: Part): string | undefined {
  return contentId && `cid:${contentId.replace(/^<|>$/g, '')}`;
}

/** The parts that belong to the body, as its pictures do. */
export function relatedIn(part: Part, isRelated = false): Part[] {
  const within = isRelated || part.contentType.multipart === 'related';
  return within && part.contentId && !part.contentType.multipart
    ? [part]
    : part.childNodes.flatMap((child) => relatedIn(child, within));
}

/** Whether a picture of the body is left out. One that may be more than a logo is noted. */
export function leavesOut(picture: Part, decorations: Set<string>, omissions: Omissions): boolean {
  const bytes = bytesOf(picture);
  if (!typeOf(picture).startsWith('image/') || bytes.length >= SMALLEST_PICTURE_BYTES) return false;
  const area = areaOf(bytes);
  if (area < SMALLEST_PICTURE_PIXELS || decorations.has(addressOf(picture) ?? '') || DECORATION.test(nameOf(picture)))
    return true;
  if (area > 4 * SMALLEST_PICTURE_PIXELS) return false;
  omissions.note('a small picture in its body', nameOf(picture) || 'without a name');
  return true;
}

/** Nothing for a part that has no content to read. */
export function fileOf(part: Part, index: number, omissions: Omissions): NamedBytes[] {
  const type = typeOf(part);
  if (SIGNATURE.test(type)) return [];
  const name = nameOf(part) || `attachment ${index + 1}${own(EXTENSIONS, type) ?? ''}`;
  const [bytes, codePage] = [bytesOf(part), codePageOf(part)];
  if (type === 'message/external-body')
    omissions.note('an attachment that is stored elsewhere', name, 'It was not fetched');
  if (type === 'message/partial')
    omissions.note('one piece of a message that was split', name, 'The others are missing');
  if (/uue/.test(part.contentTransferEncoding.encoding)) omissions.note('a uuencoded file', name, 'It was not decoded');
  if (bytes.length === 0 && nameOf(part)) omissions.note('an empty attachment', name, 'Get a new copy');
  if (/^(?:text\/calendar|application\/ics)$/.test(type)) {
    return [{ name, bytes: Buffer.from(`${part.getTextContent().trimEnd()}\n`) }];
  }
  // These use only the bytes of ASCII, and would pass for it.
  if (/2022|utf-?7/i.test(codePage ?? '') && type.startsWith('text/'))
    return [{ name, bytes: Buffer.from(declaredText(part)) }];
  return [{ name, bytes, codePage }];
}

/** In pixels, or NaN. */
function areaOf(bytes: Buffer): number {
  const start = bytes.toString('latin1', 0, 4);
  if (bytes.length < 24) return 0;
  if (start === '\x89PNG') return bytes.readUInt32BE(16) * bytes.readUInt32BE(20);
  if (start === 'GIF8') return bytes.readUInt16LE(6) * bytes.readUInt16LE(8);
  // A JPEG's size is in its first frame header.
  for (let at = 2; at + 9 < bytes.length && bytes[at] === 0xff; at += 2 + bytes.readUInt16BE(at + 2)) {
    if ([0xc0, 0xc1, 0xc2].includes(bytes.readUInt8(at + 1)))
      return bytes.readUInt16BE(at + 5) * bytes.readUInt16BE(at + 7);
  }
  return Number.NaN;
}
