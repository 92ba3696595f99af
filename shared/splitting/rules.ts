import type { StageSuccess } from '../jobs/results.ts';
import type { SplitRules } from '../pipeline/steps.ts';
import type { PartPages } from './boundaries.ts';
import type { Page } from './pages.ts';

const UNREAD_SCANS = 'Its scanned pages have no text, so the rules could not tell where its parts begin. Turn OCR on.';

export function patternOf(source: string): RegExp {
  return new RegExp(source, 'mu');
}

/** A part begins wherever any of the rules says so. */
export function boundariesByRules({ every, pattern, separator }: SplitRules, pages: Page[]): StageSuccess {
  const begins = pattern === undefined ? undefined : patternOf(pattern);
  // Unless OCR has looked at them, scans without text are not known to be blank.
  const areScansRead = pages.some(({ parts }) => parts.some(({ ocr }) => ocr !== undefined));
  const isUnread = ({ scans }: Page): boolean => scans.length > 0 && !areScansRead;
  const [parts, leftOut]: [PartPages[], number[]] = [[], []];
  let open: PartPages | undefined;
  for (const page of pages) {
    const { number, content } = page;
    if (separator && content === '' && !isUnread(page)) {
      leftOut.push(number);
      open = undefined;
    } else if (!open || number - open.firstPage === every || begins?.test(content)) {
      open = { firstPage: number, lastPage: number };
      parts.push(open);
    } else open.lastPage = number;
  }
  const isBlind = (begins || separator) && pages.length > 1 && pages.some((page) => isUnread(page) && !page.content);
  return { value: { parts, leftOut }, details: { doubts: isBlind ? [{ message: UNREAD_SCANS }] : [] } };
}
