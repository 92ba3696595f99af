import { child, type Element, outermost, textIn } from '../markup.ts';
import { UNKNOWN_SIGN } from '../omissions.ts';
import { columnOf, lettersOf } from '../tables/references.ts';
import type { Omission, SheetRow } from '../tables/sheets.ts';
import { setCell } from '../tables/shown.ts';
import { isOn, type RichText, richTextIn, shownText, unescaped } from './strings.ts';
import type { Styles } from './styles.ts';

export const UNCOMPUTED =
  'A formula was saved without its result. Open the workbook in a spreadsheet program, and save it.';
const FAULTS = {
  picture: ['a picture or a linked value in a cell', 'It was not read'],
  hidden: ['values that their number format hides', 'They were left out'],
  format: ['a number format that is not known', 'Its numbers were read as they are stored'],
  sign: ['a sign that has no counterpart in Unicode', 'Its meaning may be lost'],
} as const;

type Fault = keyof typeof FAULTS;

/** Reads the rows of one sheet. */
export class RowReader {
  private number = 0;
  /** The first row and the last for each fault and column, so that a long column is one place. */
  private readonly faults = new Map<string, { fault: Fault; column: number; top: number; bottom: number }>();

  constructor(
    private readonly strings: RichText[],
    private readonly styles: Styles,
  ) {}

  read({ attribs, children }: Element): SheetRow {
    this.number = Number(attribs.r) || this.number + 1;
    const row: SheetRow = { number: this.number, cells: [] };
    if (isOn(attribs.hidden) || Number.parseFloat(attribs.ht ?? '') === 0) row.isHidden = true;
    let column = -1;
    for (const cell of outermost(children, 'c')) {
      column = columnOf(cell.attribs.r) ?? column + 1;
      const text = this.textOf(cell, column);
      if (text === undefined && cell.attribs.t !== 'str' && child(cell, 'f')) row.warnings = [UNCOMPUTED];
      if (!text?.trim()) continue;
      if (UNKNOWN_SIGN.test(text)) this.note('sign', column);
      setCell(row.cells, column, text);
    }
    return row;
  }

  omissions(): Omission[] {
    return [...this.faults.values()].map(({ fault, column, top, bottom }) => {
      const [what, outcome] = FAULTS[fault];
      const letters = lettersOf(column);
      return { what, outcome, at: `${letters}${top}${bottom > top ? `:${letters}${bottom}` : ''}` };
    });
  }

  /** Nothing for a cell without a value. */
  private textOf(cell: Element, column: number): string | undefined {
    const { t: type = 'n', vm: richValue } = cell.attribs;
    const value = textIn(child(cell, 'v'));
    if (value === '' && type !== 'inlineStr') return undefined;
    if ((richValue && type === 'e') || (type === 'str' && value.startsWith('=DISPIMG('))) {
      this.note('picture', column);
      return '';
    }
    const { format, font } = this.styles.of(cell);
    let shown: string;
    if (type === 'n') {
      if (!format.isKnown) this.note('format', column);
      shown = shownText(format.number(value), font);
    } else {
      const text = shownText(this.stringOf(cell, type, value), font);
      if (text.trim() === '') return text || undefined;
      shown = type === 'e' || type === 'd' ? text : format.text(text);
    }
    if (shown === '') this.note('hidden', column);
    return shown;
  }

  private stringOf(cell: Element, type: string, value: string): RichText {
    if (type === 'inlineStr') return richTextIn(cell);
    if (type === 's') return this.strings[Number(value)] ?? '';
    return type === 'b' ? (isOn(value) ? 'TRUE' : 'FALSE') : unescaped(value);
  }

  private note(fault: Fault, column: number): void {
    const key = `${fault} ${column}`;
    this.faults.set(key, { fault, column, top: this.faults.get(key)?.top ?? this.number, bottom: this.number });
  }
}
