const MOST_COLUMNS = 16_384;
/** Spans may not make a small file into a larger table than this. */
const MOST_PLACES = 20_000_000;
const LONGEST_HEADING = 150;

/** A cell as a format gives it. */
export interface Cell {
  text: string;
  /** From 0. Default: the next that no cell from above reaches into. A row that starts late sets it. */
  column?: number;
  /** How many it spans. Default: 1. */
  columns?: number;
  rows?: number;
}

/** A cell in its place. Every place that it spans holds this same object. */
export interface PlacedCell extends Required<Cell> {
  row: number;
}

/** A table by row and column. It is the one model for every format. */
export type Grid = (PlacedCell | undefined)[][];

export function gridOf(rows: Cell[][]): Grid {
  const grid: Grid = rows.map(() => []);
  let places = 0;
  for (const [row, cells] of rows.entries()) {
    let next = 0;
    for (const cell of cells) {
      let column = Math.min(cell.column ?? next, MOST_COLUMNS);
      while (grid[row]?.[column]) column++;
      const columns = clamped(cell.columns, MOST_COLUMNS);
      const placed = { text: cell.text, row, column, columns, rows: clamped(cell.rows, rows.length - row) };
      places += columns * placed.rows;
      if (places > MOST_PLACES) throw new Error(`a table has more than the limit of ${MOST_PLACES} cells. Split it`);
      for (const line of grid.slice(row, row + placed.rows)) {
        for (let at = column; at < column + columns; at++) line[at] ??= placed;
      }
      next = column + columns;
    }
  }
  return grid;
}

function clamped(span: number | undefined, most: number): number {
  return Math.max(1, Math.min(Math.trunc(span ?? 1) || 1, most));
}

/** An amount, as a heading or a label never is. A year may be either. */
export function isFigure(text: string): boolean {
  return /^(?:[^\p{L}\d]{0,4}|\p{Lu}{3} ?)(?!(?:19|20)\d\d$)\d[\d.,'’ ]*(?:[^\p{L}\d]{0,4}| ?\p{Lu}{3})$/u.test(
    text.trim(),
  );
}

/** The cells that a heading groups: two or more in the row below it, none of them a figure. */
export function groupedBy(grid: Grid, heading: PlacedCell): PlacedCell[] {
  const { row, rows, column, columns } = heading;
  const below = new Set(grid[row + rows]?.slice(column, column + columns));
  const filled = [...below].filter((cell): cell is PlacedCell => Boolean(cell?.text.trim()));
  // A form's rows are cut differently from each other, and its ticks are answers.
  const isWithin = filled.every((cell) => cell.column >= column && cell.column + cell.columns <= column + columns);
  const isGroup = filled.length > 1 && isWithin && heading.text.length <= LONGEST_HEADING && !/[☐☒]/.test(heading.text);
  return isGroup && !filled.some(({ text }) => isFigure(text)) ? filled : [];
}
