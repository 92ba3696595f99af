import { sumOf } from '../../shared/lists.ts';
import { attribute, type Element, localName, outermost, textIn } from '../markup.ts';
import { type Cell, gridOf } from '../tables/grid.ts';
import { MOST_COLUMNS } from '../tables/references.ts';
import { barredLines } from '../tables/write.ts';
import type { Reading } from './reading.ts';
import { countOf, type Look } from './styles.ts';

/** A longer cell that holds a table is a part of the page, and no value. */
const LONGEST_VALUE = 300;

/** Each cell of a row with its first column and how often it stands there. */
export function* cellsIn(row: Element): Iterable<{ cell: Element; column: number; times: number; isCovered: boolean }> {
  let column = 0;
  for (const cell of outermost(row.children, 'table-cell', 'covered-table-cell')) {
    const times = Math.min(countOf(cell, 'number-columns-repeated'), MOST_COLUMNS - column);
    if (times > 0) yield { cell, column, times, isCovered: localName(cell.name) !== 'table-cell' };
    column += times;
  }
}

/** A table of a text document. */
export function tableText(table: Element, reader: Reading, look: Look): string {
  const { styles, around, repeats } = reader;
  const rows: Cell[][] = [];
  const laidOut = new Set<Cell[]>();
  for (const row of outermost(table.children, 'table-row')) {
    const cells: Cell[] = [];
    let width = 0;
    const isHidden = attribute(row, 'visibility') === 'collapse';
    const rowLook = {
      ...look,
      ...styles.lookOf('table-row', attribute(row, 'style-name')),
      ...(isHidden && { isHidden }),
    };
    for (const { cell, column, times, isCovered } of cellsIn(row)) {
      width = column + times;
      if (isCovered && textIn(cell).trim()) around.omit('values that a merged cell covers', 'They were left out');
      if (isCovered) continue;
      const text = reader.textOf(cell.children, {
        ...rowLook,
        ...styles.lookOf('table-cell', attribute(cell, 'style-name')),
      });
      const spans = { columns: countOf(cell, 'number-columns-spanned'), rows: countOf(cell, 'number-rows-spanned') };
      repeats.spend(times - 1, (times - 1) * text.length);
      for (let at = column; at < column + times; at++) cells.push({ text, column: at, ...spans });
    }
    const holdsTable = outermost(row.children, 'table').length > 0;
    if (
      (cells.length < 2 && width <= (cells[0]?.columns ?? 0)) ||
      (holdsTable && cells.some(({ text }) => text.length > LONGEST_VALUE))
    )
      laidOut.add(cells);
    else if (holdsTable)
      for (const cell of cells) cell.text = cell.text.replaceAll(' |\n| ', '; ').replace(/^\| | \|$/gm, '');
    const [times, length] = [countOf(row, 'number-rows-repeated'), sumOf(cells, ({ text }) => text.length)];
    repeats.spend((times - 1) * (cells.length + 1), (times - 1) * length);
    for (let count = 0; count < times; count++) rows.push(cells);
  }
  const lines = barredLines(gridOf(rows));
  const texts = rows.map((cells, index) =>
    laidOut.has(cells) ? cells.map(({ text }) => text).join('') : lines[index] && `${lines[index]}\n`,
  );
  return `\n${texts.join('')}\n`;
}
