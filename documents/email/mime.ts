import iconv from 'iconv-lite';
import PostalMime, { decodeWords, type Email } from 'postal-mime';

interface Header {
  parsed: { value: string; params: Record<string, string | undefined> };
}

/** A node of postal-mime's tree. Its own result has lost each part's charset, and which parts are alternatives. */
export interface Part {
  childNodes: Part[];
  contentType: Header & { multipart: string | false };
  contentDisposition: Header;
  contentTransferEncoding: { encoding: string };
  contentId?: string;
  content: ArrayBuffer | null;
  getTextContent(): string;
}

export async function parseMime(message: Buffer): Promise<{ email: Email; root: Part }> {
  const parser = new PostalMime({ forceRfc822Attachments: true });
  const email = await parser.parse(message);
  return { email, root: Reflect.get(parser, 'root') };
}

export function typeOf(part: Part): string {
  return part.contentType.parsed.value;
}

export function bytesOf({ content }: Part): Buffer {
  return content ? Buffer.from(content) : Buffer.alloc(0);
}

export function nameOf({ contentDisposition, contentType }: Part): string {
  return decodeWords(contentDisposition.parsed.params.filename || contentType.parsed.params.name || '');
}

/** The charset that it declares. Programs write ASCII and UTF-8 without looking, and the bytes tell those better. */
export function codePageOf({ contentType }: Part): string | undefined {
  const { charset } = contentType.parsed.params;
  return /^(?:(?:us-)?ascii|utf-?8|(?:x-)?unknown.*|)$/i.test(charset ?? '') ? undefined : charset;
}

/** In the charset that it declares. The parser knows all but UTF-7. */
export function declaredText(part: Part): string {
  if (!/utf-?7$/i.test(codePageOf(part) ?? '')) return part.getTextContent();
  return iconv.decode(bytesOf(part), 'utf-7').replaceAll('\r\n', '\n');
}

export function isBodyText(part: Part): boolean {
  // Without its boundary, a multipart is one text.
  if (part.contentType.multipart) return part.childNodes.length === 0;
  return part.contentDisposition.parsed.value !== 'attachment' && /^text\/(?:plain|html)$/.test(typeOf(part));
}

export function leavesOf(part: Part): Part[] {
  return part.childNodes.length > 0 ? part.childNodes.flatMap(leavesOf) : [part];
}
