import { ApiError } from './http.ts';

/** A file or an image that came within a call. */
export interface SentFile {
  mediaType: string;
  bytes: Buffer;
}

const SIGNATURES: Record<string, RegExp> = {
  'application/pdf': /%PDF-/,
  'image/png': /^\x89PNG/,
  'image/jpeg': /^\xff\xd8\xff/,
  'image/gif': /^GIF8/,
  'image/webp': /^RIFF.{4}WEBP/s,
};

/** Refuses what is not base64, or does not start as its type does. It looks no further into the file. */
export function sentFile(mediaType: string, base64: string): SentFile {
  const bytes = Buffer.from(base64, 'base64');
  if (bytes.toString('base64') === base64 && SIGNATURES[mediaType]?.test(bytes.toString('latin1', 0, 1024))) {
    return { mediaType, bytes };
  }
  throw new ApiError(400, mediaType.endsWith('pdf') ? 'The PDF specified was not valid.' : 'Could not process image');
}

/** Undefined for a URL that only points to a file. */
export function fileInUrl(url: string): SentFile | undefined {
  const [head, mediaType = ''] = /^data:([^;]+);base64,/.exec(url) ?? [];
  return head ? sentFile(mediaType, url.slice(head.length)) : undefined;
}
