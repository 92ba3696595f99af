import type { Attachment } from '../shared/attachment.ts';
import type { Part } from '../shared/documents.ts';
import { packWords, type Word } from '../shared/evidence/boxes.ts';
import { LIMITS, tooLarge } from './limits.ts';

export interface NamedBytes {
  name: string;
  bytes: Buffer;
  /** The encoding that the email around it declares for it. */
  codePage?: string;
  /** What the text calls it within another file. Default: its name without folders. */
  heading?: string;
}

/** What was read from a file. */
export interface Content {
  text: string;
  parts?: Part[];
  attachments?: Attachment[];
  warnings?: string[];
  /** Files within it, which have yet to be read. */
  enclosed?: NamedBytes[];
}

const BREAK = '\n\n';

/** One after another, with their offsets moved along. */
export function joined(contents: Content[]): Content {
  const whole = { text: '', parts: [] as Part[], attachments: [] as Attachment[], warnings: [] as string[] };
  for (const { text, parts = [], attachments = [], warnings = [] } of contents) {
    whole.warnings.push(...warnings);
    if (text === '') {
      // A blank page still counts among the pages.
      for (const { page, file } of parts)
        if (page) whole.parts.push({ start: whole.text.length, page, ...(file && { file }) });
      continue;
    }
    if (whole.text !== '') whole.text += BREAK;
    const shift = whole.text.length;
    for (const part of parts) whole.parts.push({ ...part, start: part.start + shift });
    for (const file of attachments) whole.attachments.push({ ...file, offset: file.offset + shift });
    whole.text += text;
  }
  return withinLimits(whole);
}

export function withinLimits(content: Content): Content {
  if (content.text.length > LIMITS.textLength) throw tooLarge('its text is', LIMITS.textLength);
  const attached = content.attachments?.reduce((sum, { base64 }) => sum + base64.length * 0.75, 0) ?? 0;
  if (attached > LIMITS.attachedBytes) throw tooLarge('its images and scans are', LIMITS.attachedBytes);
  return content;
}

export function onPage(text: string, page: number, words: Word[] = []): Content {
  return { text, parts: [{ start: 0, page, ...(words.length > 0 && { words: packWords(text, words) }) }] };
}

/** What stands in the text for a page that is attached. */
export function pageMarker(page: number): string {
  return `[Page ${page}: see the attached file]`;
}

/** What OCR has read of a page, which follows that page's own text or marker. */
export function recognized(text: string, page: number, words: Word[], confidence: number): Content {
  const [part] = onPage(text, page, words).parts as [Part];
  return { text, parts: [{ ...part, ocr: Math.round(confidence * 100) / 100 }] };
}

/** Under a heading, and with every part naming the file. */
export function underFileHeading(content: Content, heading: string, file: string): Content {
  const headed = joined([{ text: `[File: ${heading}]`, parts: [{ start: 0 }] }, content]);
  return {
    ...headed,
    parts: headed.parts?.map((part) => ({ ...part, file: part.file ? `${file}/${part.file}` : file })),
  };
}

export function isEmpty({ text, attachments }: Content): boolean {
  return !attachments?.length && text.trim() === '';
}
