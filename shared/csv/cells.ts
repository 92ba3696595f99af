import { ExactNumber, type Json } from '../json/json.ts';
import { stringifyJson } from '../json/text.ts';

/** Excel spills a longer cell into the rows below. */
export const LONGEST_CELL = 32_767;
const CUT = '… [cut]';

/** Spreadsheets skip blanks ahead of a formula, and some take the full-width signs too. */
const FORMULA = /^[\t\r\n]|^[\s\p{Cf}]*[=+\-@＝＋－＠]/u;
/** A number that a spreadsheet shows as it is. Schemas hold exact amounts as such text. */
const PLAIN_NUMBER = /^(?!.{17})-?(0|[1-9]\d{0,10})(\.\d+)?$/;
const ISO_DATE = /^\d{4}-\d\d-\d\d$/;
const MONTH = '(jan|feb|mar(ch)?|apr(il)?|may|june?|july?|aug|sept?|oct|nov|dec)';
/** Text that a spreadsheet would turn into something else, for good. */
const MISREAD = [
  /^0\d+(\.\d+)?$/, // 00123 loses its zeros
  /^\d{12,}(\.\d+)?$|^(?=.{17})\d+\.\d+$/, // shown as 4.00638E+12, and rounded to 15 digits
  /^\d+(\.\d+)?e[+-]?\d+$/i, // 12E3 becomes 12000
  /^\(\d+(\.\d+)?\)$/, // (12) becomes -12
  /^\d{1,4}[-/]\d{1,4}([-/]\d{1,4})?$/, // 3/4 becomes a date, in the reader's order of day and month
  new RegExp(`^(${MONTH}[-/ ]?\\d{1,4}|\\d{1,2}[-/ ]?${MONTH})$`, 'i'), // and so does MAR1
];

/** One line of CSV, without its end. `onCut` hears the index of each cell that was too long. */
export function csvLine(values: (Json | undefined)[], onCut: (index: number) => void): string {
  return values
    .map(cellOf)
    .map((cell, index) => {
      if (cell.length <= LONGEST_CELL) return cell;
      onCut(index);
      return cell.slice(0, LONGEST_CELL - CUT.length).toWellFormed() + CUT;
    })
    .map(quoted)
    .join(',');
}

/** CSV has no types, so only a leading apostrophe keeps a cell text. The other way, `="007"`, is a formula. */
function cellOf(value: Json | undefined): string {
  if (value === null || value === undefined) return '';
  if (typeof value === 'string') {
    const text = value.replace(/[^\P{Cc}\t\r\n]/gu, '\ufffd');
    return needsMark(text) ? `'${text}` : text;
  }
  const wouldBeRounded = value instanceof ExactNumber || (typeof value === 'number' && /^-?\d{16}/.test(`${value}`));
  return wouldBeRounded ? `'${value}` : stringifyJson(value);
}

function needsMark(text: string): boolean {
  if (PLAIN_NUMBER.test(text) || ISO_DATE.test(text)) return false;
  return FORMULA.test(text) || MISREAD.some((pattern) => pattern.test(text.trim()));
}

/** Some spreadsheets also split at semicolons and tabs, and trim what is not quoted. */
function quoted(cell: string): string {
  return /[",;\t\r\n]|^\s|\s$/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell;
}
