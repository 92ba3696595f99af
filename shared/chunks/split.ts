import type { Span } from '../consensus/types.ts';
import { tokensIn } from '../models/estimate.ts';

export interface Chunk extends Span {
  /** Earlier lines, with their line breaks, that are shown with it. Only a chunk that follows the layout has it. */
  context?: Span[];
}

/** Where a chunk may end, best first: before a page or a heading, after a paragraph, a line, a sentence, a word. */
const BOUNDARIES = [/\f|\n(?=#{1,6} )/g, /\n[^\S\n]*\n/g, /\n/g, /[.!?]\s+|[。！？]/g, /\s+/g];
export const INSIDE_SECTION = BOUNDARIES.slice(2);
/** A boundary is looked for in this last share of the room, so that no chunk is much shorter than it could be. */
const SLACK = 0.3;

/**
 * Covers a span with chunks of at most about `tokens`, each beginning about `overlap` tokens before the last one ends.
 * An overlap holds at least a line, where lines are not too long for that. The ledger of a job from before
 * `LAYOUT_VERSION` knows its chunks by these very spans, so they must not change.
 */
export function split(text: string, span: Span, tokens: number, overlap: number): Span[] {
  const chunks: Span[] = [];
  for (let { start } = span; ; ) {
    const room = lengthOf(text, start, span.end, tokens);
    if (start + room >= span.end) return [...chunks, { start, end: span.end }];
    const end = boundaryIn(text, start + Math.ceil(room * (1 - SLACK)), start + room);
    chunks.push({ start, end });
    start = startAfter(text, { start, end }, Math.floor((room * overlap) / tokens));
  }
}

/** Where the chunk after this one begins, if the two are to share about `length` units. */
export function startAfter(text: string, { start, end }: Span, length: number): number {
  const back = Math.min(length, Math.floor((end - start) / 4));
  return back === 0 ? end : boundaryIn(text, end - 2 * back, end - back, INSIDE_SECTION);
}

/** How many UTF-16 units from `start` make `tokens`. That varies with the script. */
export function lengthOf(text: string, start: number, end: number, tokens: number): number {
  let length = Math.min(end - start, tokens * 4);
  for (
    let used = tokensIn(text.slice(start, start + length));
    used > tokens;
    used = tokensIn(text.slice(start, start + length))
  ) {
    length = Math.floor((length * tokens) / used);
  }
  return length;
}

/** The last of the best kind of boundary in a stretch. Failing all, the last place between two characters. */
export function boundaryIn(text: string, from: number, to: number, kinds = BOUNDARIES): number {
  // A little more is looked at, since a boundary can depend on what follows it.
  const stretch = text.slice(from, to + 8);
  for (const kind of kinds) {
    const ends = [...stretch.matchAll(kind)].map((match) => from + match.index + match[0].length);
    const last = ends.findLast((end) => end <= to);
    if (last !== undefined) return last;
  }
  const near = Math.max(from, to - 64);
  const inside = new Intl.Segmenter().segment(text.slice(near, to + 2)).containing(to - near)?.index;
  return inside ? near + inside : to - Number(/[\uDC00-\uDFFF]/.test(text[to] ?? ''));
}
