import type { Span } from '../../../shared/consensus/types.ts';
import { overlaps } from '../../../shared/evidence/spans.ts';
import type { ReviewItem } from '../../../shared/review/types.ts';

const PASSAGE_LENGTH = 3000;

export interface Mark extends Span {
  /** The field that it is the evidence of. */
  pointer?: string;
  kind: 'evidence' | 'selected' | 'candidate';
}

/** A stretch of the text. The browser lays out only those in view. */
export interface Passage extends Span {
  /** Where a file or a page begins. */
  heading?: string;
  marks: Mark[];
}

export function passagesOf({ text, parts, fields }: ReviewItem): Passage[] {
  const marks = Object.entries(fields).flatMap(([pointer, { evidence }]): Mark[] =>
    evidence ? [{ ...evidence, pointer, kind: 'evidence' }] : [],
  );
  const places = parts?.[0]?.start === 0 ? parts : [{ start: 0 }, ...(parts ?? [])];
  return places.flatMap(({ start: first, file, page }, index) => {
    const last = places[index + 1]?.start ?? text.length;
    const heading = [file, page && `page ${page}`].filter(Boolean).join(', ');
    const passages: Passage[] = [];
    for (let start = first; start < last; ) {
      const span = { start, end: Math.min(text.indexOf('\n', start + PASSAGE_LENGTH) + 1 || last, last) };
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
