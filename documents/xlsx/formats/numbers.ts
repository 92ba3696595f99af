import { figureWriter, plain } from './figures.ts';
import { has, isForNegatives, type Piece, type Section, textOf } from './sections.ts';

const CODES = Intl.supportedValuesOf('currency').join('|');
const NAMES = 'kr|Kr|zł|Kč|Ft|lei|Lei|Rs|Rp|RM|RMB|R|S?Fr|S/|Bs|Ksh|руб|грн|лв';
const CURRENCY = `(?:(?:\\p{Lu}{1,3})?\\p{Sc}|(?:${CODES}|${NAMES})\\.?)`;
const LEADING_CURRENCY = new RegExp(`(?<!\\p{L})(${CURRENCY})([\\s(+−-]*)$`, 'u');
const TRAILING_CURRENCY = new RegExp(`^\\s*(${CURRENCY}|[A-Z]{3})\\s*$`, 'u');
const MINUS = /^\s*[-−–]|[-−–]\s*$/;

/** A section, taken apart around its digits. */
interface Layout {
  before: string;
  digits: Piece[];
  after: string;
  currency: string;
  percent: string;
  /** The power of ten by which a number is shown larger. */
  power: number;
}

/** Keeps the words of a format, with the currency after the number. */
export function numberWriter(sections: Section[], index: number): (stored: string) => string {
  const [first, own] = [layoutOf(sections[0]?.pieces ?? []), layoutOf(sections[index]?.pieces ?? [])];
  if (own.digits.length === 0 || (index === 2 && /^\?+$/.test(textOf(own.digits)))) {
    const words = `${own.before}${own.after}`.trim();
    // The accountant's dash.
    const isDash = /^[-−–—.,\s]*$/.test(words) && index > 0 && first.digits.length > 0;
    const zero = isDash ? written('0', { ...first, before: '', after: '' }) : undefined;
    return (stored) => (Number(stored) === 0 && zero ? zero : `${words} ${own.currency}`.trim());
  }
  const isNegative = isForNegatives(sections, index);
  const layout = isNegative ? unsigned(own) : { ...own };
  if (sections.length > 1 && layout.before.trim() === '+' && !has({ pieces: own.digits }, 'literal'))
    layout.before = '';
  // Words such as "Cr" stand for the sign, and a format may turn the signs round.
  const saysSign = wordsOf(own) !== '' && wordsOf(own) !== wordsOf(first);
  const hidesMinus = isNegative && !isSigned(own) && (saysSign || isSigned(first));
  const write = figureWriter(layout.digits);
  return (stored) => {
    const figure = plain(layout.power === 0 ? stored : String(Number(stored) * 10 ** layout.power));
    const minus = figure.startsWith('-') && !hidesMinus ? '-' : '';
    return written(minus + write(figure.startsWith('-') ? figure.slice(1) : figure), layout);
  };
}

function written(figure: string, { before, after, currency, percent }: Layout): string {
  if (!currency) return `${before}${figure}${percent}${after}`.trim();
  const isScale = /^\s*(?:[kmb]|mm|mn|bn|mio\.?|thousand|million|billion)\s*$/i.test(after);
  const end = isScale ? `${after.trimEnd()} ${currency}` : ` ${currency}${after.replace(/^\s*(?=\p{L})/u, ' ')}`;
  return `${before}${figure}${percent}${end}`.trim();
}

function layoutOf(all: Piece[]): Layout {
  const pieces = all.filter(({ kind }) => kind !== 'currency' && kind !== '%');
  const isDigit = ({ kind }: Piece): boolean => kind === 'digit' || kind === 'general' || kind === 'text';
  let start = pieces.some(isDigit) ? pieces.findIndex(isDigit) : pieces.length;
  let end = Math.max(start, pieces.findLastIndex(isDigit) + 1);
  if (start < end && pieces[start - 1]?.kind === '.') start--;
  if (pieces[end]?.kind === '.') end++;
  // A fraction's fixed denominator.
  if (pieces[end]?.kind === '/' && /^\d$/.test(pieces[end + 1]?.text ?? '')) end++;
  if (has({ pieces: pieces.slice(start, end) }, '/')) while (/^\d$/.test(pieces[end]?.text ?? '')) end++;
  let rest = end;
  while (pieces[rest]?.kind === ',') rest++;
  const digits = pieces.slice(start, end);
  const thousands =
    rest - end + (/,+(?=\.)/.exec(textOf(digits.filter(({ kind }) => kind !== 'literal')))?.[0].length ?? 0);
  const percent = textOf(all.filter(({ kind }) => kind === '%'));
  let [before, after] = [textOf(pieces.slice(0, start)), textOf(pieces.slice(rest))];
  let currency = all.find(({ kind }) => kind === 'currency')?.text ?? '';
  // In `R00042` the letter belongs to a reference.
  const isReference = /^0{2,}$/.test(textOf(digits)) && !/\p{Sc}/u.test(before);
  const leading = currency || isReference ? null : LEADING_CURRENCY.exec(before);
  if (leading) [currency, before] = [leading[1] ?? '', before.slice(0, leading.index) + leading[2]?.trim()];
  const trailing = currency ? null : TRAILING_CURRENCY.exec(after.replace(/[)−-]/g, ''));
  if (trailing?.[1]) [currency, after] = [trailing[1], after.replace(trailing[1], '').trim()];
  return { before, digits, after, currency, percent, power: 2 * percent.length - 3 * thousands };
}

function isSigned({ before, after }: Layout): boolean {
  return MINUS.test(before) || MINUS.test(after) || isBracketed(before, after);
}

function isBracketed(before: string, after: string): boolean {
  return /[(<]/.test(before) && /[)>]/.test(after);
}

function unsigned(layout: Layout): Layout {
  const { before, after } = layout;
  return isBracketed(before, after)
    ? { ...layout, before: before.replace(/[(<]\s*-?/, ''), after: after.replace(/\s*[)>]/, '') }
    : { ...layout, before: before.replace(/^\s*[-−–]\s*|[-−–]\s*$/, ''), after: after.replace(MINUS, '') };
}

function wordsOf({ before, after }: Layout): string {
  return `${before}${after}`.replace(/\P{L}/gu, '');
}
