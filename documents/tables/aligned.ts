import { type Grid, isFigure, type PlacedCell } from './grid.ts';

/** The fewest spaces between cells. One alone may stand within a number. */
export const GUTTER = 2;
/** How many rows above a cell its heading is looked for. */
const HEADING_REACH = 80;

interface Written {
  cell: PlacedCell;
  start: number;
}

/**
 * A table's rows, a line each, with spaces that keep the cells under their headings. Its columns are a character wide.
 * A long cell pushes its neighbours along. If that would put one under another heading, every row makes room instead.
 */
export function alignedLines(grid: Grid): string[] {
  const rows = grid.map((places) => places.filter((cell, column): cell is PlacedCell => cell?.column === column));
  const pushed = rows.map((row) => writtenAt(row, (column) => column));
  const isMisleading = pushed.some((row, index) =>
    row.some(
      (one) => one.start > one.cell.column && strays(one, pushed.slice(Math.max(0, index - HEADING_REACH), index)),
    ),
  );
  const starts = isMisleading ? widenedStarts(rows) : [];
  const written = isMisleading ? rows.map((row) => writtenAt(row, (column) => starts[column] ?? 0)) : pushed;
  return written.map((row) => row.reduce((line, { cell, start }) => line.padEnd(start) + cell.text, ''));
}

function writtenAt(row: PlacedCell[], startOf: (column: number) => number): Written[] {
  let free = 0;
  return row.map((cell) => {
    const start = Math.max(startOf(cell.column), free);
    free = start + cell.text.length + GUTTER;
    return { cell, start };
  });
}

/** Whether, in some row above, the heading that it is written nearest to is not one that it stands under. */
function strays({ cell, start }: Written, above: Written[][]): boolean {
  if (!/[\p{L}\d]/u.test(cell.text)) return false;
  const shared = (other: Written): number =>
    Math.min(start + cell.text.length, other.start + other.cell.text.length) - Math.max(start, other.start);
  const sharedOnPage = ({ cell: other }: Written): number =>
    Math.min(cell.column + cell.columns, other.column + other.columns) - Math.max(cell.column, other.column);
  return above.some((row) => {
    if (row.length < 2) return false;
    const nearest = row.reduce((best, other) => (shared(other) > shared(best) ? other : best));
    const own = row.reduce((best, other) => (sharedOnPage(other) > sharedOnPage(best) ? other : best));
    return nearest.start > own.start && sharedOnPage(nearest) <= 0 && isHeading(nearest.cell) && isHeading(own.cell);
  });
}

function isHeading({ text }: PlacedCell): boolean {
  return /[\p{L}\d]/u.test(text) && !isFigure(text);
}

/** Where each column starts if no cell is pushed. */
function widenedStarts(rows: PlacedCell[][]): number[] {
  const cellsBefore: PlacedCell[][] = [];
  for (const row of rows) {
    for (const [at, { column }] of row.entries()) {
      cellsBefore[column] ??= [];
      cellsBefore[column].push(...row.slice(Math.max(0, at - 1), at));
    }
  }
  const starts: number[] = [];
  for (let column = 0; column < cellsBefore.length; column++) {
    starts[column] = (cellsBefore[column] ?? []).reduce(
      (start, before) => Math.max(start, (starts[before.column] ?? 0) + before.text.length + GUTTER),
      (starts[column - 1] ?? -1) + 1,
    );
  }
  return starts;
}
