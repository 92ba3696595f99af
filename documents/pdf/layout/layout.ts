import { alignedLines, GUTTER } from '../../tables/aligned.ts';
import { type Cell, gridOf } from '../../tables/grid.ts';
import { type Box, concatenated, heightOf, median, type Run, turned, widthOf } from '../geometry.ts';
import { withFiguresFreed } from './crowded.ts';
import { cellsOf, type Fragment, fragmentsOf } from './fragments.ts';
import { directionsOf, type Glyph, type Upright } from './glyphs.ts';
import { bodyAndStamps, withAccentsJoined, withBlanksFilled } from './overlays.ts';
import { isMostlyRightToLeft } from './right-to-left.ts';
import { withRulesRead } from './rules.ts';
import { plainTextOf, textOf } from './scripts.ts';
import { type Word, wordsOf } from './words.ts';

const WIDEST_LINE = 400;
/** How many fragments on each side of a jump tell whether it leads to the next column of prose. */
const PROSE_SAMPLE = 8;

/**
 * A page's text by where it stands, whatever order it was drawn in: a table's row is a line, and spaces keep its cells
 * under their headings. Columns of prose come one after another. Stamps and text at other angles come last.
 * @param rules the thin lines that are drawn on the page.
 */
export function layOut(glyphs: Glyph[], rules: Box[] = []): { text: string; words: Word[] } {
  const [bodies, apart]: [Fragment[][], Fragment[][]] = [[], []];
  for (const { glyphs: upright, turn } of directionsOf(glyphs)) {
    const [body = [], stamps] = bodyAndStamps(upright);
    const level = turn === undefined ? [] : rules.map((rule) => turned(rule, turn)).filter(isLevel);
    const fragments = fragmentsOf(withBlanksFilled(withRulesRead(withAccentsJoined(body), level)));
    (turn === undefined ? apart : bodies).push(fragments);
    if (stamps) apart.push(fragmentsOf(stamps));
  }
  bodies.sort((one, other) => other.length - one.length);
  const blocks = [...bodies, ...apart].flatMap((fragments) => {
    const isRightToLeft = isMostlyRightToLeft(concatenated(fragments.map((fragment) => fragment.glyphs)));
    return columnsOf(fragments, isRightToLeft).map((column) => blockOf(column, isRightToLeft));
  });
  const text = blocks.map((block) => block.text).join('\n\n');
  return {
    text,
    words: wordsOf(
      text,
      blocks.flatMap((block) => block.cells),
    ),
  };
}

function isLevel(rule: Box): boolean {
  return widthOf(rule) > heightOf(rule);
}

/** Right-to-left text is laid out in a mirror, so that a row's first cell comes first. */
function mirrored(fragment: Fragment): Fragment {
  return { ...fragment, left: -fragment.right, right: -fragment.left };
}

function columnsOf(fragments: Fragment[], isRightToLeft: boolean): Fragment[][] {
  const placed = isRightToLeft ? fragments.map(mirrored) : fragments;
  const starts = [...fragments.keys()].filter((index) => index === 0 || startsColumn(placed, index));
  return starts.map((start, at) => fragments.slice(start, starts[at + 1]));
}

function startsColumn(fragments: Fragment[], index: number): boolean {
  const [last, next] = [fragments[index - 1], fragments[index]];
  if (!last || !next || next.middle > last.middle - 3 * last.height || next.left < last.left + 5 * last.height)
    return false;
  const before = fragments.slice(Math.max(0, index - PROSE_SAMPLE), index);
  return isProse(before) && isProse(fragments.slice(index, index + PROSE_SAMPLE));
}

function isProse(fragments: Fragment[]): boolean {
  return fragments.filter((fragment) => lengthOf(fragment) >= 25).length * 2 >= PROSE_SAMPLE;
}

function lengthOf({ glyphs }: Fragment): number {
  return plainTextOf(glyphs).length;
}

function blockOf(fragments: Fragment[], isRightToLeft: boolean): { text: string; cells: Upright[][] } {
  const rows = rowsOf(fragments);
  const joined = rows.map((row) => {
    const seen = cellsOf(row, isRightToLeft);
    return isRightToLeft ? seen.map(mirrored).reverse() : seen;
  });
  const columnAt = columnFinder(isRightToLeft ? joined : rows);
  const cells = isRightToLeft ? joined : withFiguresFreed(joined, columnAt);
  const placed = ({ glyphs, left, right }: Fragment): Cell => ({
    text: textOf(glyphs),
    column: columnAt(left),
    columns: columnAt(right) - columnAt(left),
  });
  const lines = alignedLines(gridOf(cells.map((row) => withinNeighbours(row.map(placed)))));
  const text = rows.map(([first], index) => {
    const [above] = rows[index - 1] ?? [];
    const isApart = above && first.middle - above.middle > 1.7 * Math.max(first.height, above.height);
    return (isApart ? '\n' : '') + lines[index];
  });
  return { text: text.join('\n'), cells: cells.flat().map(({ glyphs }) => glyphs) };
}

/** A cell that is printed over the next one ends where that starts. */
function withinNeighbours(row: Cell[]): Cell[] {
  return row.map(({ text, column = 0, columns = 1 }, at) => {
    const room = (row[at + 1]?.column ?? Number.POSITIVE_INFINITY) - column;
    return { text, column, columns: Math.min(columns, room) };
  });
}

/** Where on a line of text a place on the page belongs. Space that no row of several cells uses is squeezed out. */
function columnFinder(rows: Fragment[][]): (x: number) => number {
  const fragments = rows.flat();
  const margin = fragments.reduce((least, { left }) => Math.min(least, left), Number.POSITIVE_INFINITY);
  const unit = median(fragments.map((fragment) => widthOf(fragment) / lengthOf(fragment))) || 1;
  const placeOf = (x: number): number => Math.min(Math.round((x - margin) / unit), WIDEST_LINE);
  const isUsed = new Uint8Array(WIDEST_LINE + 1);
  for (const cell of rows.filter(({ length }) => length > 1).flat()) {
    isUsed.fill(1, placeOf(cell.left), placeOf(cell.left) + lengthOf(cell) + GUTTER);
  }
  let used = 0;
  const columns = Array.from(isUsed, (flag) => (flag ? used++ : used));
  return (x) => columns[placeOf(x)] ?? 0;
}

function rowsOf(fragments: Fragment[]): Run<Fragment>[] {
  const rows: Run<Fragment>[] = [];
  for (const fragment of fragments.toSorted((one, other) => one.middle - other.middle)) {
    const row = rows.at(-1);
    if (row && fragment.middle - row[0].middle <= Math.min(fragment.height, row[0].height) / 2) row.push(fragment);
    else rows.push([fragment]);
  }
  return rows;
}
