import { type CellPlace, packCells } from '../../shared/evidence/cells.ts';
import { type Content, joined } from '../content.ts';
import { type Cell, gridOf } from './grid.ts';
import type { Row } from './header.ts';
import { lettersOf } from './references.ts';
import { chosenSheets, omissionWarnings, type Sheet } from './sheets.ts';
import { shownRows } from './shown.ts';
import { barredLines } from './write.ts';

export function workbookContent(file: string, sheets: Sheet[], wanted: string | undefined): Content {
  const whole = joined(chosenSheets('it', sheets, wanted).map(sheetContent));
  return { ...whole, warnings: [...(whole.warnings ?? []), ...omissionWarnings(file, sheets, wanted)] };
}

function sheetContent(sheet: Sheet): Content {
  const { rows, emptied } = shownRows(sheet);
  const width = rows.reduce((widest, { cells }) => Math.max(widest, cells.length), 0);
  const columns = Array.from({ length: width }, (_, column) => column).filter((column) => !emptied.has(column));
  const above = [`[Sheet: ${sheet.name}]`, ...sheet.headers.map((text) => `[Page header] ${text}`)];
  const below = [
    ...sheet.boxes.map(({ at, text }) => `[Text box at ${at}] ${text}`),
    ...sheet.footers.map((text) => `[Page footer] ${text}`),
  ];
  const lines = [...linesOf(rows, emptied)];
  const cells = packCells(cellsIn(lines, above.join('\n').length + 1, rows, columns.map(lettersOf)));
  return {
    text: rows.length + sheet.boxes.length > 0 ? [...above, ...lines, ...below].join('\n') : '',
    parts: [{ start: 0, sheet: sheet.name, cells }],
    warnings: sheet.rows.find((row) => row.warnings)?.warnings ?? sheet.warnings,
  };
}

/** @param columns the letters of the column that follows each bar of a line. */
function cellsIn(lines: string[], offset: number, rows: Row[], columns: string[]): CellPlace[] {
  const cells: CellPlace[] = [];
  for (const [index, line] of lines.entries()) {
    for (const [bar, { 0: text, index: at }] of [...line.matchAll(/\|[^|]+/g)].entries()) {
      if (text.trim() !== '|') cells.push({ start: offset + at, cell: `${columns[bar]}${rows[index]?.number}` });
    }
    offset += line.length + 1;
  }
  // What follows the rows is in no cell.
  return [...cells, { start: offset, cell: '' }];
}

/** Only rows that merged cells tie together share a grid, so that a large sheet never is one. */
function* linesOf(rows: Row[], leftOut: Set<number>): Iterable<string> {
  let [start, end] = [0, 0];
  for (const [index, { spans = [] }] of rows.entries()) {
    // A heading needs the row below it too.
    for (const span of spans) end = Math.max(end, index + span.rows - (span.columns > 1 ? 0 : 1));
    if (index < Math.min(end, rows.length - 1)) continue;
    yield* barredLines(gridOf(cellsOf(rows.slice(start, index + 1), leftOut))).map(withoutEmptyEnd);
    start = index + 1;
  }
}

/** The cells of some rows for a grid, without those that a merged cell covers. */
export function cellsOf(rows: Row[], leftOut = new Set<number>()): Cell[][] {
  const coveredUntil: number[] = [];
  return rows.map(({ cells, spans }, index) => {
    const starting = spans && new Map(spans.map((span) => [span.column, span]));
    const placed: Cell[] = [];
    for (let at = 0, column = 0; at < cells.length; at++) {
      if (leftOut.has(at)) continue;
      const span = starting?.get(at);
      const text = cells[at] ?? '';
      if (span) {
        let columns = 0;
        for (let next = at; next < at + span.columns; next++) {
          coveredUntil[next] = index + span.rows;
          if (!leftOut.has(next)) columns++;
        }
        placed.push({ text, column, columns, rows: span.rows });
      } else if (text !== '' || index >= (coveredUntil[at] ?? 0)) placed.push({ text, column });
      column++;
    }
    return placed;
  });
}

function withoutEmptyEnd(line: string): string {
  let end = line.length;
  while (line.endsWith('|  |', end)) end -= 3;
  return line.slice(0, end);
}
