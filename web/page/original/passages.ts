import type { Span } from '../../../shared/consensus/types.ts';
import { overlaps } from '../../../shared/evidence/spans.ts';
import type { Reading } from '../../../shared/review/types.ts';
import type { Mark } from './marks.ts';

const PASSAGE_LENGTH = 3000;

/** A line with columns. */
const IN_TABLE = /\S(?: {2,}|\t)\S|\|.*\||\S \| \S/;

/** A stretch of the text. The browser lays out only those in view. */
export interface Passage extends Span {
  /** Where a file or a page begins. */
  heading?: string;
  isTable: boolean;
  marks: Mark[];
}

export function passagesOf({ text, parts }: Reading, marks: Mark[]): Passage[] {
  const places = parts?.[0]?.start === 0 ? parts : [{ start: 0 }, ...(parts ?? [])];
  return places.flatMap(({ start: first, file, page }, index) => {
    const last = places[index + 1]?.start ?? text.length;
    const heading = [file, page && `page ${page}`].filter(Boolean).join(', ');
    const passages: Passage[] = [];
    for (let start = first; start < last; ) {
      const endOfLine = (at: number): number => Math.min(text.indexOf('\n', at) + 1 || last, last);
      const isInTable = (at: number): boolean => IN_TABLE.test(text.slice(at, endOfLine(at)));
      const span = { start, end: endOfLine(start), isTable: isInTable(start) };
      while (span.end < Math.min(last, start + PASSAGE_LENGTH) && isInTable(span.end) === span.isTable) {
        span.end = endOfLine(span.end);
      }
      const within = marks.filter((mark) => overlaps(mark, span));
      passages.push({ ...span, marks: within, ...(start === first && { heading }) });
      start = span.end;
    }
    return passages;
  });
}

/** Cuts a stretch into runs of one mark or none. Where marks overlap, the later one shows. */
export function runsOf({ start, end }: Span, marks: Mark[]): (Span & { mark?: Mark })[] {
  const painted = new Array<Mark | undefined>(end - start);
  for (const mark of marks) painted.fill(mark, Math.max(0, mark.start - start), Math.max(0, mark.end - start));
  const runs: (Span & { mark?: Mark })[] = [];
  for (const [offset, mark] of painted.entries()) {
    const run = runs.at(-1);
    if (run && run.mark === mark) run.end++;
    else runs.push({ start: start + offset, end: start + offset + 1, mark });
  }
  return runs;
}
