import { type Row, reachOf } from './header.ts';
import { lettersOf } from './references.ts';
import { indexOfRow, type Omission, type Sheet, type SheetRow } from './sheets.ts';

/** Merges that overlap may not make a small file into more work than this. */
const MOST_MERGED_PLACES = 20_000_000;
const LEFT_OUT = 'They were left out';

/**
 * The rows that a sheet shows, with their merged cells. It notes what is hidden in the sheet's omissions.
 * @returns also the hidden columns that had content. Their cells are now empty.
 */
export function shownRows(sheet: Sheet): { rows: Row[]; emptied: Set<number> } {
  const hidden = new Set(sheet.hiddenColumns);
  const emptied = new Set<number>();
  const merged = mergedCells(sheet, hidden);
  let stretch: Omission | undefined;
  let top = 0;
  const rows = sheet.rows.filter((row) => {
    if (row.isHidden) {
      if (!stretch) {
        top = row.number;
        stretch = { what: 'hidden rows', outcome: LEFT_OUT };
        sheet.omissions.push(stretch);
      }
      stretch.at = `${top}:${row.number}`;
      return false;
    }
    stretch = undefined;
    for (const [column, text] of hidden.size > 0 ? row.cells.entries() : []) {
      if (text === '' || !hidden.has(column)) continue;
      emptied.add(column);
      row.cells[column] = '';
    }
    row.cells.length = reachOf(row);
    return row.cells.length > 0;
  });
  for (const letters of [...emptied].sort((one, other) => one - other).map(lettersOf)) {
    sheet.omissions.push({ what: 'hidden columns', at: `${letters}:${letters}`, outcome: LEFT_OUT });
  }
  for (const { row, column, right, bottom } of merged) {
    const span = {
      column,
      columns: right - column + 1,
      rows: indexOfRow(rows, bottom + 1) - indexOfRow(rows, row.number),
    };
    row.spans ??= [];
    row.spans.push(span);
  }
  return { rows, emptied };
}

interface Merged {
  row: Row;
  column: number;
  right: number;
  bottom: number;
}

/** Moves each merged cell's text to the first of its places that is shown, and empties the others. */
function mergedCells({ rows, merges, omissions }: Sheet, hidden: Set<number>): Merged[] {
  const width = rows.reduce((widest, { cells }) => Math.max(widest, cells.length), 0);
  const merged: Merged[] = [];
  let places = 0;
  for (const { top, bottom, left, right: end } of merges) {
    const right = Math.min(end, width - 1);
    const covered: SheetRow[] = rows.slice(indexOfRow(rows, top), indexOfRow(rows, bottom + 1));
    places += (covered.length + 1) * Math.max(1, right - left + 1);
    if (places > MOST_MERGED_PLACES) {
      throw new Error(`its merged cells cover more than the limit of ${MOST_MERGED_PLACES} cells. Unmerge them`);
    }
    const text = (covered[0]?.number === top && covered[0].cells[left]) || '';
    let column = left;
    while (column <= right && hidden.has(column)) column++;
    const row = covered.find(({ isHidden }) => !isHidden);
    if (!row || column > right) continue;
    if (covered.some(({ cells }) => cells.slice(left, right + 1).some((cell) => cell !== '' && cell !== text))) {
      omissions.push({ what: 'values that a merged cell covers', at: `${lettersOf(left)}${top}`, outcome: LEFT_OUT });
    }
    for (const { cells } of covered) cells.fill('', left, right + 1);
    if (text === '') continue;
    setCell(row.cells, column, text);
    merged.push({ row, column, right, bottom });
  }
  return merged;
}

export function setCell(cells: string[], column: number, text: string): void {
  while (cells.length < column) cells.push('');
  cells[column] = text;
}

/** Each row as it is, and with the values of the merged cells that reach into it from above. */
export function* filledDown(rows: Row[]): Iterable<[own: Row, filled: Row]> {
  let open: { column: number; text: string; end: number }[] = [];
  for (const [index, row] of rows.entries()) {
    open = open.filter(({ end }) => index < end);
    const filled = open.length > 0 ? { ...row, cells: [...row.cells] } : row;
    for (const { column, text } of open) setCell(filled.cells, column, text);
    yield [row, filled];
    for (const { column, rows } of row.spans ?? [])
      open.push({ column, text: row.cells[column] ?? '', end: index + rows });
  }
}
