import { type Grid, isFigure, type PlacedCell } from './grid.ts';

/** The fewest spaces between cells. One alone may stand within a number. */
export const GUTTER = 2;
/** How many rows above a cell its heading is looked for. */
const HEADING_REACH = 80;
/** A longer line of one cell is prose, which ends a table. */
const LONGEST_LABEL = 80;
/** A cell that is pushed further from its heading is under none. */
const LONGEST_PUSH = 20;
/** Making room for one row may part others. After so many tries, there is room for all. */
const MOST_ROUNDS = 3;

interface Written {
  cell: PlacedCell;
  start: number;
  /** How far past its column's start it is. */
  push: number;
}

/**
 * A table's rows, a line each, with spaces that keep the cells under their headings. Its columns are a character wide.
 * A long cell pushes its neighbours along. If that would put one under another heading, every row makes room instead.
 */
export function alignedLines(grid: Grid): string[] {
  const rows = grid.map((places) => places.filter((cell, column): cell is PlacedCell => cell?.column === column));
  const edges = leftEdgesIn(
    rows,
    grid.reduce((most, { length }) => Math.max(most, length), 0),
  );
  const roomy = new Set<PlacedCell[]>();
  for (let round = 0; ; round++) {
    const starts = startsFor(round < MOST_ROUNDS ? [...roomy] : rows, edges);
    const written = rows.map((row) => writtenAt(row, (column) => starts[column] ?? 0));
    const misleading = misleadingAmong(written);
    if (misleading.length === 0) return written.map(lineOf);
    for (const index of misleading) roomy.add(rows[index] ?? []);
  }
}

function lineOf(row: Written[]): string {
  return row.reduce((line, { cell, start }) => line.padEnd(start) + cell.text, '');
}

function writtenAt(row: PlacedCell[], startOf: (column: number) => number): Written[] {
  let free = 0;
  return row.map((cell) => {
    const start = Math.max(startOf(cell.column), free);
    free = start + cell.text.length + GUTTER;
    return { cell, start, push: start - startOf(cell.column) };
  });
}

/** The rows with a push that parts a cell from its heading. */
function misleadingAmong(rows: Written[][]): number[] {
  const isPushed = rows.map((row) => row.some(({ push }) => push > 0));
  const headings = rows.map((row) => row.filter(({ cell }) => hasContent(cell) && !isFigure(cell.text)));
  const found = new Set<number>();
  let top = 0;
  for (const [index, row] of rows.entries()) {
    if (row.length === 1 && row.some(({ cell }) => cell.text.length > LONGEST_LABEL)) top = index;
    for (let above = Math.max(top, index - HEADING_REACH); above < index; above++) {
      const [candidates = [], pushed] = [headings[above], [index, above].filter((at) => isPushed[at])];
      if (pushed.length === 0 || candidates.length < 2 || !row.some((one) => strays(one, candidates))) continue;
      for (const at of pushed) found.add(at);
    }
  }
  return [...found];
}

/** Whether it is written under another heading or past it, and clear of the one that it stands under in the table. */
function strays(one: Written, headings: Written[]): boolean {
  const { column, columns } = one.cell;
  const own = headings.filter(({ cell }) => cell.column < column + columns && column < cell.column + cell.columns);
  const [heading] = own;
  if (!heading || own.length > 1 || heading.push === one.push || !hasContent(one.cell)) return false;
  const shared = (other: Written, shift = 0): number =>
    Math.min(one.start + shift + one.cell.text.length, other.start + other.cell.text.length) -
    Math.max(one.start + shift, other.start);
  /** 0 for under it, and otherwise the side of it. */
  const sideOf = (other: Written, shift = 0): number =>
    shared(other, shift) * 2 >= Math.min(one.cell.text.length, other.cell.text.length)
      ? 0
      : Math.sign(one.start + shift - other.start);
  const isCrossed = (other: Written): boolean => ![0, sideOf(other)].includes(sideOf(other, other.push - one.push));
  if (shared(heading) > 0) return false;
  return one.push - heading.push > LONGEST_PUSH || headings.some((other) => other !== heading && isCrossed(other));
}

function hasContent({ text }: PlacedCell): boolean {
  return /[\p{L}\d]/u.test(text);
}

/** Where each column starts if no cell of these rows is pushed. */
function startsFor(rows: PlacedCell[][], edges: number[]): number[] {
  const cellsBefore = edges.map((): PlacedCell[] => []);
  for (const row of rows) {
    for (const [at, before] of row.entries()) {
      const next = row[at + 1];
      if (next) cellsBefore[Math.max(edges[next.column] ?? 0, before.column + 1)]?.push(before);
    }
  }
  const starts: number[] = [];
  for (const cells of cellsBefore) {
    const ends = cells.map(({ column, text }) => (starts[column] ?? 0) + text.length + GUTTER);
    starts.push(ends.reduce((most, end) => Math.max(most, end), (starts.at(-1) ?? -1) + 1));
  }
  return starts;
}

/** For each column, where the widest figure over it starts. Room is made there, so that figures stay aligned to the right. */
function leftEdgesIn(rows: PlacedCell[][], length: number): number[] {
  const edges = Array.from({ length }, (_, column) => column);
  for (const { text, column, columns } of rows.flatMap((row) => row.slice(1))) {
    if (!isFigure(text)) continue;
    for (let at = column; at < column + columns; at++) edges[at] = Math.min(edges[at] ?? at, column);
  }
  return edges;
}
