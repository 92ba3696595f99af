import type { Part } from '../documents.ts';
import { indexAt } from '../evidence/spans.ts';
import type { Line, TextLines } from '../evidence/text-lines.ts';

import { SCAN_MARK } from './line-kinds.ts';

export interface Page {
  start: number;
  /** Those that are not blank. */
  lines: Line[];
  file: string | undefined;
  /** Those that give its number. */
  numbered: Set<Line>;
}

const PAGE_PHRASE =
  /\b(?:page|seite|blatt|p[aá]gina|pagina|side|sida|strona) ?\d+(?: ?(?:of|von|de|sur|di|van|av|z|\/) ?\d+)?/g;
const CONTINUED =
  /\(?\b(?:continued|cont['’]?d\.?|cont\.|fortsetzung)(?: (?:on|from) (?:the )?(?:next|previous) page| overleaf)?\)?/g;
const BARE_NUMBER = /^[-–— ]*(\d{1,4})(?: ?(?:\/|of) ?\d+)?[-–— ]*$/;
/** Only in a foot, since at the top of a page it may as well be an invoice's. */
const NUMBER_BESIDE = /^(\d{1,3})(?= {2}| [|•·] )|(?<= {2}| [|•·] )(\d{1,3})$/;

/** Where pages begin, by a document's parts and its form feeds. */
export function pageStartsOf(text: string, parts: Part[]): number[] {
  const stated = parts.filter(({ page, file }, at) => page !== parts[at - 1]?.page || file !== parts[at - 1]?.file);
  const fed = [...text.matchAll(/\f/g)].map(({ index }) => index + 1);
  return [...new Set([0, ...stated.map(({ start }) => start), ...fed])].sort((one, other) => one - other);
}

export function pagesOf(lines: TextLines, starts: number[], parts: Part[]): Page[] {
  const all = starts.map(
    (start): Page => ({ start, lines: [], file: parts[indexAt(parts, start)]?.file, numbered: new Set() }),
  );
  for (const line of lines.lines) if (lines.textOf(line).trim()) all[indexAt(all, line.start)]?.lines.push(line);
  const pages = all.filter((page) => page.lines.length > 0);
  const printed = pages.map((page) =>
    [...page.lines.slice(0, 2), ...page.lines.slice(-2)].flatMap((line) => {
      const text = lines.textOf(line).trim();
      const match = BARE_NUMBER.exec(text) ?? (page.lines.slice(-2).includes(line) ? NUMBER_BESIDE.exec(text) : null);
      return match ? { line, number: Number(match[1] ?? match[2]) } : [];
    }),
  );
  const prints = (at: number, wanted: number): boolean => printed[at]?.some(({ number }) => number === wanted) ?? false;
  // A page's number is known by its neighbours'.
  for (const [at, page] of pages.entries()) {
    const counting = printed[at]?.filter(({ number }) => prints(at - 1, number - 1) || prints(at + 1, number + 1));
    page.numbered = new Set(counting?.map(({ line }) => line));
  }
  return pages;
}

/** What a line says besides its page's number and that something is continued. */
export function gistOf(lines: TextLines, line: Line, { numbered }: Page): string {
  const text = lines.textOf(line).trim().toLowerCase();
  if (text.endsWith(SCAN_MARK)) return '';
  return (numbered.has(line) ? text.replace(BARE_NUMBER, '').replace(NUMBER_BESIDE, '') : text)
    .replace(/\s+/g, ' ')
    .replace(PAGE_PHRASE, '')
    .replace(CONTINUED, '')
    .replace(/(?:[\s|,:·•–—]|(?<!\S)-(?!\S))+/g, ' ')
    .trim();
}

/** Whether a line gives its page's number, or says no more than that something is continued. */
export function namesPage(lines: TextLines, line: Line, page: Page): boolean {
  const text = lines.textOf(line).toLowerCase();
  return (
    page.numbered.has(line) ||
    text.search(PAGE_PHRASE) >= 0 ||
    (/\p{L}/u.test(text) && gistOf(lines, line, page) === '')
  );
}
