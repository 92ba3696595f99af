import { DomUtils } from 'htmlparser2';
import { attribute, child, type Element, localName, outermost, textIn } from '../markup.ts';
import { type Archive, pathOf } from '../office/archive.ts';
import type { Row } from '../tables/header.ts';
import type { Sheet } from '../tables/sheets.ts';
import { numberWriters } from './numbers.ts';

const MOST_COLUMNS = 16_384;
const UNCOMPUTED = 'A formula was saved without its result. Open the workbook in a spreadsheet program, and save it.';

export function readSheets(archive: Archive, main: string): Sheet[] {
  const workbook = archive.xml(main);
  const relations = archive.relationsOf(main);
  const strings = collect(archive, pathOf(relations, 'sharedStrings'), 'si', stringIn);
  const countsFrom1904 = /^(1|true)$/.test(attribute(outermost(workbook, 'workbookPr')[0], 'date1904') ?? '');
  const writers = numberWriters(archive.xml(pathOf(relations, 'styles')), countsFrom1904);

  const textOf = (cell: Element): string => {
    const { t: type = 'n', s: style = '0' } = cell.attribs;
    const value = textIn(child(cell, 'v'));
    if (type === 'inlineStr') return stringIn(cell);
    if (value === '') return '';
    if (type === 's') return strings[Number(value)] ?? '';
    if (type === 'b') return value === '1' ? 'TRUE' : 'FALSE';
    return type === 'n' ? writers(Number(style))(value) : unescaped(value);
  };
  return outermost(workbook, 'sheet').map((sheet) => ({
    name: attribute(sheet, 'name') ?? '',
    isHidden: /hidden/i.test(attribute(sheet, 'state') ?? ''),
    ...rowsAt(archive, relations.find(({ id }) => id === attribute(sheet, 'id'))?.path ?? '', textOf),
  }));
}

function rowsAt(archive: Archive, path: string, textOf: (cell: Element) => string): Pick<Sheet, 'rows' | 'warnings'> {
  let number = 0;
  const rows = collect(archive, path, 'row', (element): Row => {
    number = Number(element.attribs.r) || number + 1;
    const row: Row = { number, cells: [] };
    let column = -1;
    for (const cell of outermost(element.children, 'c')) {
      column = columnOf(cell.attribs.r) ?? column + 1;
      const text = textOf(cell);
      if (text === '' && cell.attribs.t !== 'str' && child(cell, 'f')) row.warnings = [UNCOMPUTED];
      if (text.trim() === '') continue;
      while (row.cells.length < column) row.cells.push('');
      row.cells[column] = text;
    }
    return row;
  });
  return {
    rows: rows.filter(({ cells }) => cells.length > 0),
    warnings: rows.find(({ cells, warnings }) => cells.length === 0 && warnings)?.warnings ?? [],
  };
}

/** Drops each element once it is read, so that a large sheet is never a whole tree. */
function collect<Item>(
  archive: Archive,
  path: string | undefined,
  name: string,
  read: (element: Element) => Item,
): Item[] {
  const items: Item[] = [];
  archive.xml(path, (element) => {
    if (localName(element.name) !== name) return;
    items.push(read(element));
    DomUtils.removeElement(element);
  });
  return items;
}

function columnOf(reference: string | undefined): number | undefined {
  const letters = /^[A-Z]+/.exec(reference ?? '')?.[0];
  if (!letters) return undefined;
  return (
    Math.min(
      [...letters].reduce((sum, letter) => sum * 26 + letter.charCodeAt(0) - 64, 0),
      MOST_COLUMNS,
    ) - 1
  );
}

/** Without the guides to pronunciation that Japanese Excel keeps. */
function stringIn({ children }: Element): string {
  const pieces = outermost(children, 't', 'rPh').filter(({ name }) => localName(name) === 't');
  return unescaped(pieces.map(textIn).join(''));
}

function unescaped(text: string): string {
  return text
    .replace(/_x([\dA-F]{4})_/g, (_, code: string) => String.fromCharCode(Number.parseInt(code, 16)))
    .replace(/\r+\n?/g, '\n');
}
