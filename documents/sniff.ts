import { extname } from 'node:path';
import type { Attachment } from '../shared/attachment.ts';
import { decode, wideEncodingOf } from './encoding.ts';

export type ImageType = Exclude<Attachment['mediaType'], 'application/pdf'>;
export type ImageFormat = ImageType | 'image/tiff' | 'image/heic';
type Format = 'pdf' | 'office' | 'html' | 'email' | 'text' | ImageFormat;

const SIGNATURES: [RegExp, Format][] = [
  [/^(\xef\xbb\xbf)?\s*%PDF-/, 'pdf'],
  // ZIP files, the compound files of older Office programs, and RTF.
  [/^(PK\p{Cc}{2}|\xd0\xcf\p{Cc}\xe0|(\xef\xbb\xbf)?\s*\{\\rtf)/u, 'office'],
  [/^\x89PNG\r\n/, 'image/png'],
  [/^\xff\xd8\xff/, 'image/jpeg'],
  [/^GIF8[79]a/, 'image/gif'],
  [/^RIFF.{4}WEBP/s, 'image/webp'],
  [/^(II[*+]\0|MM\0[*+])/, 'image/tiff'],
  [/^\0.{3}ftyp(he[iv][cx]|m[is]f1(?!.{4,24}avif))/s, 'image/heic'],
];
const OTHER_IMAGE = /^(BM.{4}\0{4}|\0.{3}ftyp(hei|mif|avi))/s;
const NEVER_TEXT = /^\.(pdf|docx|xlsx|pptx|od[tsp]|zip|png|jpe?g|gif|webp|tiff?|hei[cf])$/;
const HTML_START = /^\s*(<\?xml[^>]*>\s*)?(<!--((?!-->).)*-->\s*)*<(!doctype\s+html|html|head|body)[\s>]/is;
const HEADER_BLOCK = /^(From .*\n)?([\w-]+:.*\n([ \t].*\n)*)+/;
/** What people do not copy when they paste an email into a text file. */
const TRANSPORT_HEADER = /^(mime-version|message-id|received|content-type):/im;
const OPENING_BYTES = 64 * 1024;

/** The start of a file, decoded well enough to find ASCII in it. */
export async function openingOf(bytes: Buffer): Promise<string> {
  const sample = bytes.subarray(0, OPENING_BYTES);
  return wideEncodingOf(sample) ? (await decode(sample)).text : sample.toString('utf8').replace(/^\uFEFF+/, '');
}

/** By content first, since names are often wrong. Throws for a file that cannot be read. */
export async function formatOf(name: string, bytes: Buffer): Promise<Format> {
  const start = bytes.toString('latin1', 0, 1024);
  const extension = extname(name).toLowerCase();
  const signed = SIGNATURES.find(([signature]) => signature.test(start));
  if (signed) return signed[1];
  if (extension === '.pdf' && start.includes('%PDF-')) return 'pdf';
  const opening = await openingOf(bytes);
  if (isBinary(opening) || OTHER_IMAGE.test(start)) throw new Error(whyUnreadable(start, extension));
  if (opening.trim() === '') return 'text';
  if (HTML_START.test(opening.slice(0, 4096)) || /^\.x?html?$/.test(extension)) return 'html';
  const headers = HEADER_BLOCK.exec(opening.trimStart().replace(/\r\n?/g, '\n'))?.[0] ?? '';
  if (extension === '.eml' ? headers !== '' : /^from:/im.test(headers) && TRANSPORT_HEADER.test(headers))
    return 'email';
  if (NEVER_TEXT.test(extension)) throw new Error(notWhatItSays(extension));
  return 'text';
}

export function isImage(format: Format): format is ImageFormat {
  return format.startsWith('image/');
}

function isBinary(opening: string): boolean {
  const sample = opening.slice(0, 8000);
  // Logs hold escape characters, and some exports are padded with NUL.
  const controls = sample.replace(/(?<=\n)\0+$/, '').match(/[^\P{Cc}\s\x80-\x9f](?!\[\d)/gu)?.length ?? 0;
  return controls > Math.max(4, sample.length / 50);
}

function whyUnreadable(start: string, extension: string): string {
  if (OTHER_IMAGE.test(start)) return 'models do not take this kind of image. Convert it to PNG, JPEG or PDF';
  if (NEVER_TEXT.test(extension)) return notWhatItSays(extension);
  return 'its format is unknown. Convert it to text or PDF, or add a reader under input.readers';
}

function notWhatItSays(extension: string): string {
  return `it is corrupt, or not the ${extension.slice(1).toUpperCase()} file that its name says. Get a new copy`;
}

const OWN_OUTPUT = [
  /^"?id"?,"?status"?,"?confidence"?,"?error"?,/,
  /^\{"id":"(?:[^"\\]|\\.)*","status":"[a-z]+","data":(?=.*"confidence":|.{60000})/,
  /^\{\s+"document": .*,\s+"requests": \[/,
];

/** Results or a dry run, as tercet prints them. */
export function isOwnOutput(opening: string): boolean {
  return OWN_OUTPUT.some((shape) => shape.test(opening));
}
