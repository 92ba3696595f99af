import { format, getFormatDateInfo, isDateFormat, isPercentFormat, isValidFormat } from 'numfmt';
import { attribute, type Node, outermost } from '../markup.ts';

type Writer = (stored: string) => string;

const DAYS_FROM_1900_TO_1904 = 1462;
const DATE = 'yyyy-mm-dd';
const TIME = 'hh:mm:ss';

/** The formats that a workbook names by number alone, as far as they change what a value means. */
function builtIn(id: number): string {
  if (id === 9 || id === 10) return '0%';
  if (id === 46) return '[h]:mm:ss';
  if ([18, 19, 20, 21, 32, 33, 45, 47].includes(id)) return TIME;
  return (id >= 14 && id <= 36) || (id >= 50 && id <= 58) ? DATE : 'General';
}

/** How to write the numbers of each cell style. */
export function numberWriters(styles: Node[], countsFrom1904: boolean): (style: number) => Writer {
  const custom = new Map(
    outermost(styles, 'numFmts')
      .flatMap(({ children }) => outermost(children, 'numFmt'))
      .map(({ attribs }) => [attribs.numFmtId, attribs.formatCode]),
  );
  const writers = outermost(outermost(styles, 'cellXfs')[0]?.children, 'xf').map((style) => {
    const id = attribute(style, 'numFmtId');
    return writerOf(custom.get(id) ?? builtIn(Number(id)), countsFrom1904 ? DAYS_FROM_1900_TO_1904 : 0);
  });
  return (style) => writers[style] ?? plain;
}

/** Dates come in ISO order, since the sheet's own may be ambiguous, and no number is rounded for show. */
function writerOf(pattern: string, dayShift: number): Writer {
  if (!isValidFormat(pattern)) return plain;
  if (isPercentFormat(pattern)) return (stored) => `${plain(String(Number(stored) * 100))}%`;
  if (isDateFormat(pattern)) {
    const { year, month, day } = getFormatDateInfo(pattern);
    if (!year && !month && !day) return (stored) => format('[hh]:mm:ss', Number(stored));
    return (stored) => format(`${DATE} ${TIME}`, Number(stored) + dayShift).replace(' 00:00:00', '');
  }
  // Postcodes and account numbers, whose zeros are only in the format.
  if (/^0[0\\ -]*0$/.test(pattern))
    return (stored) => (/^\d{1,15}$/.test(stored) ? format(pattern, Number(stored)) : plain(stored));
  const [, named, symbol] = /\[\$([^\]-]+)|((?<!\[)\p{Sc}|(?<=" ?)[A-Z]{3}(?= ?"))/u.exec(pattern) ?? [];
  const currency = named ?? symbol;
  return currency ? (stored) => `${plain(stored)} ${currency}` : plain;
}

/** To the 15 digits that a spreadsheet shows, so that 0.1 + 0.2 is 0.3. */
function plain(stored: string): string {
  const number = Number(stored);
  return /^-?\d+$/.test(stored) || !Number.isFinite(number) ? stored : String(Number(number.toPrecision(15)));
}
