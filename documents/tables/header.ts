import { isSameName, type Keys, namedKeys } from '../keys.ts';

export interface Row {
  /** From 1: its number in a sheet, or the line on which it starts. */
  number: number;
  cells: string[];
  warnings?: string[];
  /** The merged cells that start in it. */
  spans?: Span[];
}

export interface Span {
  column: number;
  columns: number;
  /** Counted without the rows that are blank or hidden. */
  rows: number;
}

export interface TableSettings extends Keys {
  header?: number;
}

/** How many rows are looked at to find the header. */
export const SAMPLE_ROWS = 100;

export function filledCells({ cells }: Row): number {
  return cells.filter((cell) => cell.trim() !== '').length;
}

export function hasColumn({ cells }: Row, name: string): boolean {
  return cells.some((cell) => isSameName(cell, name));
}

/** Whether it has the columns that the pipeline names or, when that names none, one called `text`. */
export function hasKnownColumns(row: Row, keys: Keys): boolean {
  const named = namedKeys(keys);
  return named.length > 0 ? named.every(([, name]) => hasColumn(row, name)) : hasColumn(row, 'text');
}

/** @param rows the first that are not blank. */
export function headerAmong(rows: Row[], settings: TableSettings): Row | undefined {
  if (settings.header) return rows.find(({ number }) => number >= (settings.header ?? 0));
  const widest = Math.max(...rows.map(filledCells));
  const byShape = rows.findIndex((row, index) => !isTitle(row, rows[index + 1], widest));
  // Further down, a cell that says "text" is a value.
  const candidates = namedKeys(settings).length > 0 ? rows : rows.slice(0, byShape + 1);
  const known = candidates.filter((row) => hasKnownColumns(row, settings));
  return known.find((row) => row === rows[byShape]) ?? known[0] ?? rows[byShape];
}

/** Much narrower than the table, or narrower than what follows a blank line. */
function isTitle(row: Row, next: Row | undefined, widest: number): boolean {
  if (!next) return false;
  return filledCells(row) * 2 <= widest || (next.number > row.number + 1 && reachOf(row) < reachOf(next));
}

/** The number of cells up to the last that is filled. */
export function reachOf({ cells }: Row): number {
  return cells.findLastIndex((cell) => cell.trim() !== '') + 1;
}

/** A name for each of so many columns, none of them twice. */
export function columnNames({ cells }: Row, count: number): string[] {
  const names = new Set<string>();
  for (let index = 0; index < count; index++) {
    const name = cells[index]?.trim().replace(/\s+/g, ' ') || `column ${index + 1}`;
    names.add(names.has(name) ? `${name} (column ${index + 1})` : name);
  }
  return [...names];
}
