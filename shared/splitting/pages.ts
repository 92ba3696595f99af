import type { Attachment } from '../attachment.ts';
import type { Span } from '../consensus/types.ts';
import type { Part } from '../documents.ts';
import { indexAt } from '../evidence/spans.ts';
import { withoutScanMarkers } from '../extraction/scans.ts';

/** What pages are found in. */
export interface Paged {
  text: string;
  parts?: Part[] | null;
  attachments?: Attachment[] | null;
}

export interface Page extends Span {
  /** From 1. It runs on through all the files of an email or a folder. */
  number: number;
  /** Its text, without the mark that stands for a scan. */
  content: string;
  parts: Part[];
  /** The files that show it, each with the page's number in that file. */
  scans: { file: Attachment; page: number }[];
}

const FILE_HEADING = /^\[File: .*\]\s*$/;

/** Every page, the blank ones too. A text or a file that has no pages counts as one. */
export function pagesOf({ text, parts, attachments }: Paged): Page[] {
  const pages: Page[] = [];
  let heading: Part[] = [];
  function add(own: Part[], start: number, end: number): void {
    const content = withoutScanMarkers(text.slice(start, end)).trim();
    const all = [...heading, ...own];
    pages.push({ number: pages.length + 1, start: heading[0]?.start ?? start, end, content, parts: all, scans: [] });
    heading = [];
  }

  const stretches = stretchesOf(parts?.[0]?.start === 0 ? parts : [{ start: 0 }, ...(parts ?? [])]);
  for (const [index, own] of stretches.entries()) {
    const [{ start, page }] = own;
    const next = stretches[index + 1]?.[0];
    const end = next?.start ?? text.length;
    if (page !== undefined) add(own, start, end);
    else if (next && FILE_HEADING.test(text.slice(start, end))) heading.push(...own);
    else {
      const sheets = own.length === 1 ? betweenFormFeeds(text, start, end) : [];
      if (sheets.length < 2) add(own, start, end);
      else
        for (const [at, one] of sheets.entries())
          add([{ ...own[0], start: one.start, page: at + 1 }], one.start, one.end);
    }
  }
  for (const file of attachments ?? []) {
    const first = Math.max(0, indexAt(pages, file.offset));
    for (let page = 1; page <= file.pages; page++)
      (pages[first + page - 1] ?? pages.at(-1))?.scans.push({ file, page });
  }
  return pages;
}

export function isBlank({ content, scans }: Page): boolean {
  return content === '' && scans.length === 0;
}

/** False for a text that nothing divides into pages, such as an email's or a Word file's. */
export function hasPages(pages: Page[]): boolean {
  return pages.length > 1 || pages.some(({ parts, scans }) => scans.length > 0 || parts.some(({ page }) => page));
}

export function namePages(first: number, last: number): string {
  return last > first ? `pages ${first} to ${last}` : `page ${first}`;
}

/** Neighbours from the same page of the same file. */
function stretchesOf(parts: Part[]): [Part, ...Part[]][] {
  const stretches: [Part, ...Part[]][] = [];
  for (const part of parts) {
    const last = stretches.at(-1);
    if (last && last[0].page === part.page && last[0].file === part.file) last.push(part);
    else stretches.push([part]);
  }
  return stretches;
}

/** A form feed ends its page, so none begins after the last one unless text follows. */
function betweenFormFeeds(text: string, from: number, to: number): Span[] {
  const pieces = text.slice(from, to).split('\f');
  if (pieces.at(-1)?.trim() === '') pieces.pop();
  let start = from;
  return pieces.map(({ length }) => {
    const span = { start, end: start + length };
    start = span.end + 1;
    return span;
  });
}
