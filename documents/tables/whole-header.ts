import { isSameName } from '../keys.ts';
import { isFigure } from './grid.ts';
import { filledCells, type Row, reachOf, type TableSettings } from './header.ts';
import { filledDown } from './shown.ts';

const MOST_ROWS = 5;
/** How many rows under a header show what its columns hold. */
const TELLING_ROWS = 3;

/** A header of one row or several. It has the number of its last row, and a name such as `2024 Units` in each cell. */
export interface Header extends Row {
  top: number;
  rows: Row[];
  /** Its rows were joined by their shape, and not by merged cells. */
  isGuessed: boolean;
}

type Tie = 'merges' | 'shape' | undefined;

/** @param found the row of the sample that names the columns. */
export function wholeHeader(found: Row, sample: Row[], settings: TableSettings): Header {
  let first = sample.indexOf(found);
  let last = first;
  const ties: Tie[] = [];
  while (last - first + 1 < MOST_ROWS) {
    const tie = isReachedInto(sample, first, last + 1) ? 'merges' : tieBelow(sample, last);
    if (!tie || (settings.header && tie === 'shape')) break;
    ties.push(tie);
    last++;
  }
  while (!settings.header && first > 0 && last - first + 1 < MOST_ROWS) {
    const tie = tieAbove(sample, first, namesOf(sample.slice(first, last + 1)));
    if (!tie) break;
    ties.push(tie);
    first--;
  }
  const rows = sample.slice(first, last + 1);
  const filled = [...filledDown(sample.slice(0, first + 1))].at(-1)?.[1] ?? found;
  const cells = rows.length > 1 ? namesOf(rows) : [...filled.cells];
  // A column that the pipeline calls by one row's name keeps that name.
  for (const key of rows.length > 1 ? [settings.id ?? 'id', settings.text ?? 'text'] : []) {
    if (cells.some((name) => isSameName(name, key))) continue;
    const column = found.cells.findIndex((name) => isSameName(name, key));
    if (column >= 0) cells[column] = found.cells[column] ?? key;
  }
  const [top = found, bottom = found] = [rows[0], rows.at(-1)];
  return { number: bottom.number, top: top.number, cells, rows, isGuessed: ties.includes('shape') };
}

function namesOf(rows: Row[]): string[] {
  const levels = rows.map((row, index) => spread(row, rows[index + 1]));
  const width = Math.max(...rows.map(({ cells }) => cells.length));
  return Array.from({ length: width }, (_, column) =>
    [...new Set(levels.map((level) => level[column]).filter(Boolean))].join(' '),
  );
}

/** A row's headings over each column that they head. Without merges, one heads the gaps to its right that have a name below. */
function spread(row: Row, below: Row | undefined): string[] {
  const headings = row.cells.map((cell) => cell.trim());
  if (row.spans) {
    for (const { column, columns } of row.spans) {
      for (let at = column + 1; at < column + columns; at++) headings[at] = headings[column] ?? '';
    }
  } else if (below) {
    const named = spread(below, undefined);
    for (let at = 1; at < named.length; at++) if (named[at] && named[at - 1]) headings[at] ||= headings[at - 1] ?? '';
  }
  return headings;
}

/** The columns that share their heading with a neighbour, and have a name of their own below it. */
function groupedColumns(upper: Row, lower: Row): number[] {
  const [headings, names] = [spread(upper, lower), spread(lower, undefined)];
  const isPair = (at: number): boolean =>
    Boolean(headings[at] && headings[at] === headings[at + 1] && names[at] && names[at + 1]);
  return [...names.keys()].filter((at) => isPair(at) || isPair(at - 1));
}

function isReachedInto(sample: Row[], from: number, index: number): boolean {
  return sample.slice(from, index).some(({ spans }, offset) => spans?.some(({ rows }) => from + offset + rows > index));
}

function tieBelow(sample: Row[], index: number): Tie {
  const [upper, lower] = [sample[index], sample[index + 1]];
  if (!upper || lower?.number !== upper.number + 1 || lower.cells.some(isValue)) return undefined;
  const data = sample.slice(index + 2, index + 2 + TELLING_ROWS);
  const holdsValues = (at: number): boolean => data.length > 0 && data.every(({ cells }) => isValue(cells[at] ?? ''));
  const grouped = groupedColumns(upper, lower);
  const [hasGap, repeats] = [hasGapUnder(upper, lower.cells), hasRepeats(grouped.map((at) => lower.cells[at] ?? ''))];
  if (grouped.length > 0 && upper.spans) {
    const isOnlyGroups = filledCells(lower) === grouped.length && hasGap;
    return isOnlyGroups || repeats || grouped.some(holdsValues) ? 'merges' : undefined;
  }
  if (grouped.length > 0)
    return (hasGap || repeats) && (grouped.some(holdsValues) || (hasGap && repeats)) ? 'shape' : undefined;
  // A row of units, which has no label of its own.
  const isUnits = !lower.cells[0]?.trim() && data.length > 1 && data.every(({ cells }) => cells[0]?.trim());
  return isUnits && lower.cells.every((cell, at) => !cell.trim() || holdsValues(at)) ? 'shape' : undefined;
}

function tieAbove(sample: Row[], index: number, names: string[]): Tie {
  const [upper, lower] = [sample[index - 1], sample[index]];
  if (!upper || lower?.number !== upper.number + 1) return undefined;
  const start = names.findIndex((name) => name !== '');
  const isTitle = filledCells(upper) === 1 && reachOf(upper) <= start + 1;
  const grouped = new Set(groupedColumns(upper, lower));
  const reachesDown = isReachedInto(sample, index - 1, index);
  if (isTitle || upper.cells.some((cell) => /:(?:\s|$)/.test(cell))) return undefined;
  if (upper.spans) {
    const isHeading = (cell: string, at: number): boolean => !cell.trim() || grouped.has(at) || !names[at];
    return reachesDown || (grouped.size > 0 && (upper.cells.every(isHeading) || hasRepeats(names)))
      ? 'merges'
      : undefined;
  }
  return grouped.size > 0 && (hasRepeats(names) || hasGapUnder(upper, names)) ? 'shape' : undefined;
}

function hasGapUnder({ cells }: Row, below: string[]): boolean {
  return cells.some((cell, at) => cell.trim() !== '' && !below[at]?.trim());
}

function hasRepeats(cells: string[]): boolean {
  const names = cells.map((cell) => cell.trim()).filter(Boolean);
  return new Set(names).size < names.length;
}

function isValue(text: string): boolean {
  return isFigure(text) || /^\s*\d+[-/:]\d+/.test(text);
}
