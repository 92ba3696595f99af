import type { Span } from '../consensus/types.ts';
import { bestOf } from '../lists.ts';
import { tokensIn } from '../models/estimate.ts';
import { contextSection } from '../prompts/sections.ts';
import type { Layout } from './layout.ts';
import { boundaryIn, type Chunk, INSIDE_SECTION, lengthOf, startAfter } from './split.ts';

/** Chunks are planned this full, which leaves room to end each at a good place. */
const PLANNED_FILL = 0.92;
/** By this share a chunk may be shorter or longer than planned. */
const LEEWAY = 0.2;

/** As `split`, but into chunks of like size, which end outside tables where they can, and have room for their context. */
export function splitEvenly(layout: Layout, span: Span, tokens: number, overlap: number): Chunk[] {
  const { text } = layout;
  const chunks: Chunk[] = [];
  let planned: number | undefined;
  for (let { start } = span; ; ) {
    const context = layout.contextAt(start, tokens);
    const own =
      tokens - tokensIn(contextSection(context.map((line) => text.slice(line.start, line.end)).join('')) ?? '');
    const [room, rest] = [lengthOf(text, start, span.end, own), span.end - start];
    if (room >= rest) return [...chunks, { start, end: span.end, context }];

    const back = Math.floor((room * overlap) / own);
    const shared = Math.min(back, room / 4);
    const countAt = (fill: number): number => Math.ceil((rest - shared) / (room * fill - shared));
    planned ??= countAt(PLANNED_FILL);
    // Scripts differ in their tokens, so the plan may prove too short or too long.
    const left = Math.min(Math.max(planned - chunks.length, countAt(1)), countAt(1 - LEEWAY));
    const aim = Math.min(room, (rest - shared) / left + shared);
    const leastToKeepCount = rest - (left - 1) * (room * PLANNED_FILL - shared);
    const least = Math.min(Math.max(aim * (1 - LEEWAY), leastToKeepCount), aim * (1 - LEEWAY / 2));
    const end = endNear(
      layout,
      start + aim,
      start + Math.ceil(least),
      start + Math.min(room, Math.floor(aim * (1 + LEEWAY))),
    );
    chunks.push({ start, end, context });
    start = startAfter(text, { start, end }, back);
  }
}

/** The nearest of the best kind: a page or a section, a paragraph, a line outside a table, a line inside one. */
function endNear(layout: Layout, aim: number, from: number, to: number): number {
  const { text } = layout;
  const endsOf = (pattern: RegExp): number[] =>
    [...text.slice(from, to).matchAll(pattern)].map((match) => from + match.index + match[0].length);
  const lines = endsOf(/[\n\f]/g);
  const outside = [layout.breaksIn(from, to), endsOf(/\n[^\S\n]*\n/g), lines].map((ends) =>
    ends.filter((end) => !layout.cutsTable(end)),
  );
  const ends = [...outside, lines].find(({ length }) => length > 0) ?? [];
  return bestOf(ends, (end) => -Math.abs(end - aim)) ?? boundaryIn(text, from, to, INSIDE_SECTION);
}
