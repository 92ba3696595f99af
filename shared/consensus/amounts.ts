import { canonicalDecimal } from '../json/numbers.ts';
import { normalize } from './characters.ts';
import type { Span } from './types.ts';

const DECIMAL_POINT = /^(?:\d+|[1-9]\d{0,2}(?:(?:,\d\d)*(?:,\d{3})+|(?:[\s'’]\d{3})+))?(?:\.\d+)?$/;
const DECIMAL_COMMA = /^(?:\d+|[1-9]\d{0,2}(?:(?:\.\d{3})+|(?:[\s'’]\d{3})+))(?:,\d+)?$/;

/** The values that unsigned digits and separators can mean, as canonical decimals: `1,234` is 1234, or else 1.234. */
function amountsOf(digits: string): string[] {
  const point = DECIMAL_POINT.test(digits) ? canonicalDecimal(digits.replace(/[^\d.]/g, '')) : undefined;
  const comma = DECIMAL_COMMA.test(digits)
    ? canonicalDecimal(digits.replace(/[^\d,]/g, '').replace(',', '.'))
    : undefined;
  return [point, comma === point ? undefined : comma].filter((amount) => amount !== undefined);
}

/** The canonical decimal of a text that is a number. Leading zeros make a code, not a number: `007` is not 7. */
export function canonicalAmount(text: string): string | undefined {
  const [, sign, digits] = /^([+-]?)((?!0\d)[\d.][\d.,'’ ]*)$/.exec(text) ?? [];
  const [amount] = digits ? amountsOf(digits) : [];
  return sign === '-' && amount && amount !== '0' ? `-${amount}` : amount;
}

const DIGITS = /\p{Nd}+(?:[.,'’٫٬．，]\p{Nd}+)*|(?<![\p{L}\p{Nd}.])\.\p{Nd}+/gu;
const SPACED = /(?<![\d.,])\d{1,3}(?:[ \u00a0\u2009\u202f]\d{3})+(?:[.,]\d+)?(?!\d)/g;
const SCALE =
  /^\s?(?:(?<thousand>thousand|k)|(?<million>million|mio|mn|m)|(?<billion>billion|bn|b))\b|^\s?(?<percent>%)/i;
const EXPONENTS = { thousand: 3, million: 6, billion: 9, percent: -2 };
const WORDS = 'zero one two three four five six seven eight nine ten eleven twelve'.split(' ');
const WORD = new RegExp(String.raw`\b(?:${WORDS.join('|')})\b`, 'gi');

/** Every stretch of a text that can be read as an unsigned number, once for each reading. */
export function* amountsIn(text: string): Generator<Span & { amount: string }> {
  for (const { 0: digits, index: start } of [...text.matchAll(DIGITS), ...text.matchAll(SPACED)]) {
    const end = start + digits.length;
    const amounts = amountsOf(normalize(digits));
    const scale = SCALE.exec(text.slice(end, end + 10));
    const [, exponent] = Object.entries(scale ? EXPONENTS : {}).find(([name]) => scale?.groups?.[name]) ?? [];
    for (const amount of amounts) {
      yield { amount, start, end };
      if (scale && exponent) yield { amount: shifted(amount, exponent), start, end: end + scale[0].length };
    }
    const isInRow = digits.includes(',') && (text[start - 1] === ',' || /^,\S/.test(text.slice(end, end + 2)));
    if (amounts.length === 0 || isInRow) yield* cellsOf(digits, start);
  }
  for (const { 0: word, index: start } of text.matchAll(WORD)) {
    for (const amount of amountsOf(String(WORDS.indexOf(word.toLowerCase())))) {
      yield { amount, start, end: start + word.length };
    }
  }
}

/** The numbers in a row of a CSV file, or the parts of a date. */
function* cellsOf(digits: string, offset: number): Generator<Span & { amount: string }> {
  for (const { 0: cell, index } of digits.matchAll(digits.includes(',') ? /[^,]+/g : /\d+/g)) {
    for (const amount of amountsOf(cell)) yield { amount, start: offset + index, end: offset + index + cell.length };
  }
}

function shifted(amount: string, exponent: number): string {
  return amount.replace(/(?<=e).+/, (scale) => String(Number(scale) + exponent));
}
