import { type Cell, gridOf, isFigure } from '../tables/grid.ts';
import { barredLines } from '../tables/write.ts';
import { type Box, isBox, itemsOf } from './boxes.ts';
import { finished, LINE } from './edges.ts';

export type TextOf = (child: Box | string) => string;

interface Row {
  /** A caption has none. */
  cells: Box[];
  content: Box['children'];
  /** How many rows its group has from this one on. */
  reach: number;
}

const MOST_COLUMNS = 1000;
const ROLES: Record<string, RegExp> = {
  table: /^(?:table|inline-table)$/,
  head: /^(?:thead|table-header-group)$/,
  foot: /^(?:tfoot|table-footer-group)$/,
  row: /^(?:tr|table-row)$/,
  cell: /^(?:td|th|table-cell)$/,
  caption: /^(?:caption|table-caption)$/,
};

/** By its tag or by its style. */
export function plays(role: string, box: Box | string): boolean {
  return isBox(box) && Boolean(ROLES[role]?.test(box.name) || ROLES[role]?.test(box.style.get('display')));
}

export function holdsTable(box: Box): boolean {
  return box.children.some((child) => isBox(child) && (child.name === 'table' || holdsTable(child)));
}

/** A line for each row. A row that holds tables, or a single cell, only lays out the page and is written as blocks. */
export function tableText(table: Box, textOf: TextOf): string {
  const rows = rowsOf(table);
  const cellText = (cell: Box): string => finished(textOf(cell)).trim();
  const isPlain = rows.map(({ cells }) => !cells.some((cell) => holdsTable(cell) || laysOut(cell, cellText)));
  const filled = (cells: Box[]): number => cells.filter((cell) => cellText(cell) !== '').length;
  const model = rows.find(({ cells }, at) => isPlain[at] && filled(cells) > 1)?.cells;
  // A table within one cell does not undo the columns of the others.
  const followsModel = ({ cells }: Row): boolean =>
    cells.length === model?.length &&
    (model.every(({ name }) => name === 'th') || cells.some((cell) => !holdsTable(cell) && isFigure(cellText(cell))));
  const isData = rows.map((row, at) => isPlain[at] || followsModel(row));
  const grid = gridOf(
    rows.map((row, at) => row.cells.map((cell) => cellOf(cell, row, isData[at] ? cellText(cell) : ''))),
  );
  const lines = barredLines(grid);
  const texts = rows.map(({ cells, content }, at) => {
    const isBarred =
      isData[at] && (cells.length > 1 || grid[at]?.some((cell) => cell && cell.row < at && isData[cell.row]));
    return isBarred && cells.length > 0 ? lines[at] : content.map(textOf).join('');
  });
  return LINE + texts.join(LINE) + LINE;
}

/** A column of a page that is made with `display: table-cell`. */
function laysOut(cell: Box, cellText: (cell: Box) => string): boolean {
  return cell.name !== 'td' && cell.name !== 'th' && /\n\n|\n\|/.test(cellText(cell));
}

function cellOf({ element: { attribs } }: Box, { reach }: Row, text: string): Cell {
  const [columns, rows] = [attribs.colspan, attribs.rowspan].map((span) => Number.parseInt(span ?? '1', 10));
  return { text, columns: Math.min(columns || 1, MOST_COLUMNS), rows: rows === 0 ? reach : Math.min(rows || 1, reach) };
}

/** In the order in which they are shown. */
function rowsOf(table: Box): Row[] {
  const items = itemsOf(table);
  const [head, foot] = ['head', 'foot'].map((role) => items.find((item) => plays(role, item)));
  const rank = (item: Box | string): number =>
    plays('caption', item) ? -2 : item === head ? -1 : item === foot ? 1 : 0;
  return rowsAmong(items.toSorted((one, other) => rank(one) - rank(other)));
}

function rowsAmong(items: Box['children']): Row[] {
  const rows: Row[] = [];
  // Cells that stand in no row make one.
  let loose: Row | undefined;
  for (const item of items) {
    if (isBox(item) && plays('cell', item)) {
      loose ??= { cells: [], content: [], reach: 0 };
      if (loose.cells.length === 0) rows.push(loose);
      loose.cells.push(item);
      loose.content.push(item);
      continue;
    }
    loose = undefined;
    const inner = isBox(item) ? itemsOf(item) : [];
    const hasCells = inner.length > 0 && inner.every((cell) => plays('cell', cell));
    if (hasCells || plays('row', item)) {
      rows.push({ cells: inner.every(isBox) ? inner : [], content: inner, reach: 0 });
    } else if (!plays('table', item) && inner.some((row) => plays('row', row))) {
      for (const row of rowsAmong(inner)) rows.push(row);
    } else rows.push({ cells: [], content: [item], reach: 0 });
  }
  return rows.map((row, at) => ({ ...row, reach: row.reach || rows.length - at }));
}
