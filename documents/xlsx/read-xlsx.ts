import { DomUtils } from 'htmlparser2';
import { attribute, child, type Element, isElement, localName, type Node, outermost, textIn } from '../markup.ts';
import { type Archive, pathOf } from '../office/archive.ts';
import { MOST_COLUMNS, rangeOf } from '../tables/references.ts';
import { indexOfRow, type Sheet, type SheetRow } from '../tables/sheets.ts';
import { RowReader } from './cells.ts';
import { readControls } from './controls.ts';
import { readDrawing } from './drawings.ts';
import { marginTexts } from './margins.ts';
import { isOn, type RichText, richTextIn } from './strings.ts';
import { Styles } from './styles.ts';
import { unreadIn } from './unread.ts';

export function readSheets(archive: Archive, main: string): Sheet[] {
  const workbook = archive.xml(main);
  const relations = archive.relationsOf(main);
  const strings: RichText[] = [];
  without(archive, pathOf(relations, 'sharedStrings'), 'si', (element) => strings.push(richTextIn(element)));
  const countsFrom1904 = isOn(attribute(outermost(workbook, 'workbookPr')[0], 'date1904'));
  const styles = new Styles(archive.xml(pathOf(relations, 'styles')), countsFrom1904);
  const paths = new Set<string>();
  const read = outermost(workbook, 'sheet').map((entry) => {
    const path = relations.find(({ id }) => id === attribute(entry, 'id'))?.path ?? '';
    // A small file could have one large part read thousands of times.
    if (path && paths.has(path)) throw new Error('it is damaged: two of its sheets are the same part. Save it again');
    paths.add(path);
    return sheetAt(archive, path, entry, new RowReader(strings, styles), styles);
  });
  const sheets = read.map(({ sheet }) => sheet);
  const names = new Map(outermost(workbook, 'definedName').map((name) => [name.attribs.name, textIn(name)]));
  // A list's items may stand on any sheet.
  for (const { sheet, controls } of read) {
    readControls(controls, sheet, (formula, index) => itemAt(names.get(formula) ?? formula, index, sheet, sheets));
  }
  return sheets;
}

function sheetAt(
  archive: Archive,
  path: string,
  entry: Element,
  reader: RowReader,
  styles: Styles,
): { sheet: Sheet; controls: Node[] } {
  const rows: SheetRow[] = [];
  let warnings: string[] = [];
  const root = without(archive, path, 'row', (element) => {
    // An object's anchor has rows too.
    if (child(element, 'c') === undefined && textIn(element).trim() !== '') return;
    const row = reader.read(element);
    if (row.cells.length > 0) rows.push(row);
    else warnings = row.warnings ?? warnings;
  }).find(isElement);
  const margins = child(root, 'headerFooter');
  const sheet: Sheet = {
    name: attribute(entry, 'name') ?? '',
    isHidden: /hidden/i.test(attribute(entry, 'state') ?? ''),
    rows,
    warnings,
    merges: outermost(child(root, 'mergeCells')?.children, 'mergeCell').flatMap(
      ({ attribs }) => rangeOf(attribs.ref ?? '') ?? [],
    ),
    hiddenColumns: hiddenColumnsOf(root),
    headers: marginTexts(margins, 'Header'),
    footers: marginTexts(margins, 'Footer'),
    boxes: [],
    omissions: [...reader.omissions(), ...unreadIn(archive, path, root, styles)],
  };
  const partOf = (name: string): Node[] => {
    const id = attribute(child(root, name), 'id');
    const part = id && archive.relationsOf(path).find((relation) => relation.id === id)?.path;
    const nodes = archive.xmlIfSound(part || undefined);
    if (part && nodes.length === 0) sheet.omissions.push({ what: 'a drawing that is missing or damaged' });
    return nodes;
  };
  readDrawing(partOf('drawing'), sheet);
  return { sheet, controls: partOf('legacyDrawing') };
}

/** Drops each element of that name once it is read, so that a large sheet is never a whole tree. */
function without(archive: Archive, path: string | undefined, name: string, read: (element: Element) => void): Node[] {
  return archive.xml(path, (element) => {
    if (localName(element.name) !== name) return;
    read(element);
    DomUtils.removeElement(element);
  });
}

function hiddenColumnsOf(root: Element | undefined): number[] {
  const isHidden = new Uint8Array(MOST_COLUMNS);
  for (const { attribs } of outermost(
    outermost(root?.children, 'cols').flatMap(({ children }) => children),
    'col',
  )) {
    const hides = isOn(attribs.hidden) || Number.parseFloat(attribs.width ?? '') === 0;
    if (hides) isHidden.fill(1, Math.max(0, Number(attribs.min) - 1), Number(attribs.max ?? attribs.min));
  }
  return isHidden.includes(1) ? [...isHidden.keys()].filter((column) => isHidden[column]) : [];
}

function itemAt(formula: string, index: number, own: Sheet, sheets: Sheet[]): string | undefined {
  const split = formula.lastIndexOf('!');
  const name = formula.slice(0, Math.max(0, split)).replace(/^'|'$/g, '').replaceAll("''", "'");
  const rows = (split < 0 ? own : sheets.find((sheet) => sheet.name === name))?.rows;
  const range = rangeOf(formula.slice(split + 1));
  if (!rows || !range) return undefined;
  const row = rows[indexOfRow(rows, range.top + index)];
  return row?.number === range.top + index ? (row.cells[range.left] ?? '') : '';
}
