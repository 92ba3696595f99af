import type { Attachment } from '../attachment.ts';
import { Excerpt } from '../chunks/excerpt.ts';
import type { RecognizedSpan, Span } from '../consensus/types.ts';
import { indexAt, overlaps } from '../evidence/spans.ts';
import type { OpenDocument } from '../steps/document.ts';

/** What a reader puts where a page goes to the model as a file. */
const MARKER = /^\[(Image|Page \d+): see the attached file\]/gm;

type Scanned = Pick<OpenDocument, 'text' | 'parts' | 'attachments'>;

/** An attached file, with the stretch of the text that stands for its pages. */
export interface Scan {
  file: Attachment;
  span: Span;
  /** What OCR has read of them. */
  recognized: Span[];
}

export function standsForScans(text: string): boolean {
  return text.search(MARKER) >= 0;
}

export function withoutScanMarkers(text: string): string {
  return text.replace(MARKER, '');
}

export function scansOf({ text, parts, attachments }: Scanned): Scan[] {
  if (!attachments?.length) return [];
  const markers = [...text.matchAll(MARKER)].map(({ index }) => ({ start: index }));
  const all = parts ?? [];
  return attachments.map((file) => {
    const lastMarker = markers[indexAt(markers, file.offset) + file.pages - 1]?.start ?? file.offset;
    const [first, last] = [indexAt(all, file.offset), indexAt(all, lastMarker)];
    const own = all.slice(Math.max(0, first), all[last + 1]?.ocr === undefined ? last + 1 : last + 2);
    const endOf = (index: number): number => all[Math.max(0, first) + index + 1]?.start ?? text.length;
    return {
      file,
      span: { start: file.offset, end: endOf(own.length - 1) },
      recognized: own.flatMap(({ start, ocr }, index) => (ocr === undefined ? [] : { start, end: endOf(index) })),
    };
  });
}

/** Where an excerpt's text was read by OCR. A scan that nothing was read of counts as read poorly. */
export function recognizedIn(document: Scanned, excerpt: Excerpt | undefined): RecognizedSpan[] {
  const { text, parts } = document;
  const { pieces } = excerpt ?? new Excerpt(text);
  const read = (parts ?? []).flatMap(({ start: from, ocr }, index) =>
    ocr === undefined ? [] : { start: from, end: parts?.[index + 1]?.start ?? text.length, confidence: ocr },
  );
  const unread = scansOf(document).flatMap(({ span, recognized }) =>
    recognized.length > 0 ? [] : { ...span, confidence: 0 },
  );
  return pieces.flatMap(({ start, source }) => {
    const inExcerpt = (offset: number): number =>
      start + Math.min(Math.max(offset, source.start), source.end) - source.start;
    return [...read, ...unread]
      .filter((span) => overlaps(span, source))
      .map((span) => ({ ...span, start: inExcerpt(span.start), end: inExcerpt(span.end) }));
  });
}

/** The scans that can go with a chunk: those that it holds whole, and those that have no text to go in their place. */
export function scansFor(scans: Scan[], chunks: (Span | undefined)[]): Scan[][] {
  const own = chunks.map((): Scan[] => []);
  for (const scan of scans) {
    const { span, recognized } = scan;
    // A file goes with only one.
    const index = chunks.findIndex(
      (chunk) =>
        !chunk ||
        (recognized.length > 0
          ? chunk.start <= span.start && chunk.end >= span.end
          : span.start < chunk.end || chunk === chunks.at(-1)),
    );
    own[index]?.push(scan);
  }
  return own;
}

/** The scans that show any page of each window. One may go with several. */
export function scansReaching(scans: Scan[], windows: (Span | undefined)[]): Scan[][] {
  return windows.map((window) => scans.filter(({ span }) => !window || overlaps(span, window)));
}

/** The scans that a model gets as files. For the others it gets what OCR has read, where there is any. */
export function sentAsFiles(scans: Scan[], takes: (files: Attachment[]) => boolean): Scan[] {
  const needed = scans.filter(({ recognized }) => recognized.length === 0);
  const wanted = scans.filter((scan) => needed.includes(scan) || takes([scan.file]));
  return takes(wanted.map(({ file }) => file)) ? wanted : needed;
}

/**
 * An excerpt for a model that gets some scans as files. OCR's slips would only mislead one that sees the page. Such a model
 * must be able to tell where each page belongs, so no table is joined for it.
 */
export function textBeside(files: Scan[], text: string, { chunk, body }: Pick<Excerpt, 'chunk' | 'body'>): string {
  const withoutFile = (piece: string): string => piece.replace(MARKER, '[$1, as read by OCR]');
  if (files.length === 0) return withoutFile(body);
  const { start, end } = chunk ?? { start: 0, end: text.length };
  let [shown, at] = ['', start];
  for (const { span, recognized } of files.toSorted((one, other) => one.span.start - other.span.start)) {
    shown += withoutFile(text.slice(at, Math.max(at, span.start)));
    at = Math.max(at, span.start);
    for (const read of recognized) {
      shown += text.slice(at, read.start);
      at = read.end;
    }
    shown += text.slice(at, Math.min(end, Math.max(at, span.end)));
    at = Math.min(end, Math.max(at, span.end));
    if (at === text.length && recognized.at(-1)?.end === at) shown = shown.trimEnd();
  }
  return shown + withoutFile(text.slice(at, end));
}
