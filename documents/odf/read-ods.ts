import { DomUtils } from 'htmlparser2';
import { own } from '../../shared/json/json.ts';
import { attribute, child, type Element, isElement, localName, outermost, textIn } from '../markup.ts';
import { resolveMarks } from '../notation.ts';
import type { Archive } from '../office/archive.ts';
import { lettersOf, MOST_COLUMNS } from '../tables/references.ts';
import type { Sheet, SheetRow } from '../tables/sheets.ts';
import { setCell } from '../tables/shown.ts';
import { UNCOMPUTED } from '../xlsx/cells.ts';
import { FIELD, withoutPageNumbers } from '../xlsx/margins.ts';
import { CellReader } from './cells.ts';
import { drawingTexts, isDrawing } from './drawings.ts';
import { marginsOf } from './margins.ts';
import { countOf, Styles } from './styles.ts';
import { cellsIn } from './tables.ts';
import { TextReader } from './text.ts';

const GROUP = /^table-(?:(?:header-)?(?:rows|columns)|(?:row|column)-group)$/;
const KNOWN =
  /^(?:table-(?:column|source|protection)|forms|shapes|named-expressions|conditional-formats|title|desc|soft-page-break|event-listeners)$/;
const NAMED: Record<string, string> = {
  'sparkline-groups': 'charts in cells',
  scenario: 'scenarios with other values',
};
const PAGE_FIELD = /^(?:page-number|page-count|date|time|sheet-name|file-name|title)$/;

export function readOpenSheets(archive: Archive): Sheet[] {
  return new OdsReader(archive).read();
}

class OdsReader {
  private readonly styles = new Styles();
  private readonly text: TextReader;
  private readonly cells: CellReader;
  private sheet = newSheet();
  /** The style that each column gives its cells. */
  private columns: (string | undefined)[] = [];
  private number = 1;
  private at: string | undefined;

  constructor(private readonly archive: Archive) {
    const omit = (what: string, outcome?: string): number => this.sheet.omissions.push({ what, outcome, at: this.at });
    this.text = new TextReader(this.styles, {
      archive,
      comment: 'a note or a comment',
      omit,
      notePicture: () => omit('a picture'),
    });
    this.cells = new CellReader(this.text);
  }

  /** Each row is dropped once it is read, so that a large sheet is never a whole tree. */
  read(): Sheet[] {
    const sheets: Sheet[] = [];
    if (this.archive.bytes('styles.xml')) this.styles.add(this.archive.xml('styles.xml'));
    this.archive.xml('content.xml', (element) => {
      const name = localName(element.name);
      if (name === 'automatic-styles' || name === 'font-face-decls') this.styles.add([element]);
      else if (name === 'forms') this.text.addControls(element);
      else if (name === 'table' && isOfSheet(element)) sheets.push(this.finished(element));
      else if (name === 'table-column' && isOfSheet(element)) this.addColumns(element);
      else if (name === 'table-row' && isOfSheet(element)) {
        this.addRows(element);
        DomUtils.removeElement(element);
      }
    });
    return sheets;
  }

  private addColumns(element: Element): void {
    const end = Math.min(this.columns.length + countOf(element, 'number-columns-repeated'), MOST_COLUMNS);
    const [style, hides] = [attribute(element, 'default-cell-style-name'), isHidden(element)];
    while (this.columns.length < end) {
      if (hides) this.sheet.hiddenColumns.push(this.columns.length);
      this.columns.push(style);
    }
  }

  private addRows(element: Element): void {
    const { sheet, number } = this;
    const row: SheetRow = { number, cells: [], isHidden: isHidden(element) };
    const [count, rowStyle] = [countOf(element, 'number-rows-repeated'), attribute(element, 'default-cell-style-name')];
    const merges: { left: number; right: number; rows: number }[] = [];
    for (const { cell, column, times } of cellsIn(element)) {
      this.at = `${lettersOf(column)}${number}`;
      if (child(cell, 'annotation')) this.text.around.omit('a note or a comment');
      this.addDrawings(cell);
      const cellStyle = attribute(cell, 'style-name') ?? rowStyle;
      let text = this.cells.textOf(cell, cellStyle ?? this.columns[column]);
      if (attribute(cell, 'formula') && !attribute(cell, 'value-type') && !child(cell, 'p'))
        row.warnings = [UNCOMPUTED];
      const [columns, rows] = [countOf(cell, 'number-columns-spanned'), countOf(cell, 'number-rows-spanned')];
      if (columns * rows > 1) merges.push({ left: column, right: column + columns - 1, rows });
      if (text.trim() === '') continue;
      this.text.repeats.spend(times - 1, (times - 1) * text.length);
      for (let at = column; at < column + times; at++) {
        if (!cellStyle && at > column && this.columns[at] !== this.columns[at - 1])
          text = this.cells.textOf(cell, this.columns[at]);
        setCell(row.cells, at, text);
      }
    }
    this.number += count;
    if (row.cells.length === 0) sheet.warnings = row.warnings ?? sheet.warnings;
    else
      this.text.repeats.spend((count - 1) * row.cells.length, count > 1 ? (count - 1) * row.cells.join('').length : 0);
    for (let top = number; top < (row.cells.length > 0 ? this.number : number + 1); top++) {
      if (row.cells.length > 0) sheet.rows.push({ ...row, number: top, cells: [...row.cells] });
      for (const { left, right, rows } of merges) sheet.merges.push({ top, bottom: top + rows - 1, left, right });
    }
  }

  private addDrawings(parent: Element | undefined): void {
    for (const drawing of parent?.children.filter(isElement).filter(isDrawing) ?? []) {
      const { inline = '', boxes = [] } = drawingTexts(drawing, this.text);
      for (const text of [resolveMarks(inline).trim(), ...boxes].filter(Boolean))
        this.sheet.boxes.push({ at: this.at ?? 'A1', text });
    }
  }

  private finished(table: Element): Sheet {
    const { sheet, styles } = this;
    this.at = undefined;
    this.addDrawings(child(table, 'shapes'));
    for (const name of table.children.filter(isElement).map((element) => localName(element.name))) {
      if (!KNOWN.test(name) && !GROUP.test(name))
        sheet.omissions.push({ what: own(NAMED, name) ?? `an element "${name}" that is not known` });
    }
    const style = attribute(table, 'style-name');
    const page = styles.named('master-page', styles.value('table', style, 'master-page-name'));
    [this.sheet, this.columns, this.number] = [newSheet(), [], 1];
    return {
      ...sheet,
      name: attribute(table, 'name') ?? '',
      isHidden: styles.value('table', style, 'display', 'table') === 'false',
      headers: marginTexts(marginsOf(page, 'header')),
      footers: marginTexts(marginsOf(page, 'footer')),
    };
  }
}

function newSheet(): Sheet {
  return {
    name: '',
    isHidden: false,
    rows: [],
    warnings: [],
    merges: [],
    hiddenColumns: [],
    headers: [],
    footers: [],
    boxes: [],
    omissions: [],
  };
}

function isHidden(line: Element): boolean {
  return /^(?:collapse|filter)$/.test(attribute(line, 'visibility') ?? '');
}

/** A drawing may have a table of its own, and so may a link to other data. */
function isOfSheet({ parent }: Element): boolean {
  if (!parent || !isElement(parent)) return false;
  const name = localName(parent.name);
  return name === 'spreadsheet' || ((name === 'table' || GROUP.test(name)) && isOfSheet(parent));
}

function marginTexts(margins: Element[]): string[] {
  const written = (node: Element['children'][number]): string => {
    if (!isElement(node)) return textIn(node);
    const name = localName(node.name);
    return PAGE_FIELD.test(name)
      ? FIELD
      : /^(?:s|tab|line-break)$/.test(name)
        ? ' '
        : node.children.map(written).join('');
  };
  return [...new Set(withoutPageNumbers(outermost(margins, 'p').map(written)))];
}
