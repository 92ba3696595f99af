import { child, type Element, localName, outermost, textIn } from '../markup.ts';
import { isOn, setting } from '../office/properties.ts';
import { type Cell, gridOf } from '../tables/grid.ts';
import { barredLines } from '../tables/write.ts';
import { HIDDEN_TEXT, type Reading } from './reading.ts';

/** A longer cell that holds a table is a part of the page, and no value. */
const LONGEST_VALUE = 300;

interface Row {
  cells: Cell[];
  /** With those that continue a cell. */
  count: number;
  holdsTable: boolean;
}

export function tableText(table: Element, reading: Reading): string {
  const rows: Row[] = [];
  let above = new Map<number, Cell>();
  for (const row of kept(table, 'tr', 'del')) {
    const merging = new Map<number, Cell>();
    rows.push(rowOf(row, above, merging, reading));
    above = merging;
  }
  const plainCounts = new Set(rows.filter(({ holdsTable }) => !holdsTable).map(({ count }) => count));
  const lines = barredLines(gridOf(rows.map(({ cells, holdsTable }) => (holdsTable ? cells.map(flattened) : cells))));
  const texts = rows.map(({ cells, count, holdsTable }, index) => {
    const holdsValues = plainCounts.has(count) && cells.every(({ text }) => text.length <= LONGEST_VALUE);
    const onlyLaysOut = (count < 2 && !cells[0]?.column) || (holdsTable && !holdsValues);
    return onlyLaysOut ? cells.map(({ text }) => text).join('') : lines[index] && `${lines[index]}\n`;
  });
  return texts.join('');
}

/** @param above by their column, the cells that the row before left open to merging. `merging` gets this row's. */
function rowOf(row: Element, above: Map<number, Cell>, merging: Map<number, Cell>, reading: Reading): Row {
  const elements = kept(row, 'tc', 'cellDel');
  const cells: Cell[] = [];
  let column = wholeNumber(setting(child(row, 'trPr'), 'gridBefore'));
  for (const element of elements) {
    const properties = child(element, 'tcPr');
    const continues = (name: string): boolean => !!child(properties, name) && setting(properties, name) !== 'restart';
    const columns = wholeNumber(setting(properties, 'gridSpan')) || 1;
    const upper = continues('vMerge') ? above.get(column) : undefined;
    const left = continues('hMerge') ? (cells.at(-1) ?? merging.get(column - 1)) : undefined;
    const cell = upper ?? left ?? { text: reading.textOf(element), column, columns };
    if (upper) upper.rows = (upper.rows ?? 1) + 1;
    else if (left) left.columns = Math.max(left.columns ?? 1, column + columns - (left.column ?? 0));
    else cells.push(cell);
    if ((upper ?? left) && outermost(element.children, 't').some((text) => textIn(text).trim())) {
      reading.omit(...HIDDEN_TEXT);
    }
    if (child(properties, 'vMerge') && !(left && !upper)) merging.set(column, cell);
    column += columns;
  }
  if (isOn(child(child(row, 'trPr'), 'hidden')) && cells.some(({ text }) => text.trim())) {
    reading.omit('a row that is marked as hidden, though its text is not', 'It was read');
  }
  return { cells, count: elements.length, holdsTable: outermost(row.children, 'tbl').length > 0 };
}

/** The rows or cells that are left when tracked changes are accepted. */
function kept(parent: Element, name: string, deletion: string): Element[] {
  return outermost(parent.children, name, 'del', 'moveFrom').filter(
    (element) => localName(element.name) === name && !child(child(element, `${name}Pr`), deletion),
  );
}

function flattened(cell: Cell): Cell {
  return { ...cell, text: cell.text.replaceAll(' |\n| ', '; ').replace(/^\| | \|$/gm, '') };
}

function wholeNumber(text: string | undefined): number {
  return Math.max(0, Math.trunc(Number(text)) || 0);
}
