import { type Grid, groupedBy, isFigure, type PlacedCell } from './grid.ts';

/** Repeated, one amount would pass for several. */
const MERGED = '[merged with above]';

/**
 * A table's rows between bars, a line each, and '' for a blank one. Empty cells keep their place, which tells a debit from
 * a credit. A label is repeated in each row that it spans, and a heading over each column that it groups.
 */
export function barredLines(grid: Grid): string[] {
  return grid.map((places, row) => {
    const isTitle = isTitleRow(grid, row);
    const texts = Array.from(places, (cell, column) => {
      if (!cell) return '';
      const isShown = column === cell.column || (!isTitle && headsColumn(grid, cell, column));
      return !isShown ? '' : row > cell.row && isAmount(cell.text) ? MERGED : oneLine(cell.text);
    });
    const hasOwnText = places.some((cell) => cell?.row === row && cell.text.trim() !== '');
    return hasOwnText ? `| ${texts.join(' | ')} |` : '';
  });
}

/** One cell alone, which starts no later than the row below it. */
function isTitleRow(grid: Grid, row: number): boolean {
  const filled = grid[row]?.filter((cell) => cell?.text.trim()) ?? [];
  const [first] = filled;
  if (!first || filled.some((cell) => cell !== first)) return false;
  return !grid[first.row + first.rows]?.slice(0, first.column).some((cell) => cell?.text.trim());
}

function headsColumn(grid: Grid, cell: PlacedCell, column: number): boolean {
  return (
    !isFigure(cell.text) &&
    grid[cell.row + cell.rows]?.[column]?.column === column &&
    groupedBy(grid, cell).some((below) => below.column === column)
  );
}

function isAmount(text: string): boolean {
  return isFigure(text) && /\p{Sc}|^[^.,]*(?:[.,]\d{3})*[.,]\d{1,3}(?![\d.,])/u.test(text);
}

function oneLine(text: string): string {
  return text.replace(/\s+/g, ' ').trim().replaceAll('|', '¦');
}
