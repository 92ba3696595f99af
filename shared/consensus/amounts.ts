import { canonicalDecimal } from '../json/numbers.ts';

const DECIMAL_POINT = /^(?:\d+|[1-9]\d{0,2}(?:(?:,\d\d)*(?:,\d{3})+|(?:[\s'’]\d{3})+))?(?:\.\d+)?$/;
const DECIMAL_COMMA = /^(?:\d+|[1-9]\d{0,2}(?:(?:\.\d{3})+|(?:[\s'’]\d{3})+))(?:,\d+)?$/;

/** What unsigned digits and separators mean under each decimal mark, as canonical decimals: `1,234` is 1234, or 1.234. */
export interface Readings {
  point?: string;
  comma?: string;
}

export function readingsOf(digits: string): Readings {
  const point = DECIMAL_POINT.test(digits) ? canonicalDecimal(digits.replace(/[^\d.]/g, '')) : undefined;
  if (!DECIMAL_COMMA.test(digits)) return { point };
  if (!/[.,]/.test(digits)) return { point, comma: point };
  return { point, comma: canonicalDecimal(digits.replace(/[^\d,]/g, '').replace(',', '.')) };
}

/** The canonical decimal of a text that is a number. Leading zeros make a code, not a number: `007` is not 7. */
export function canonicalAmount(text: string): string | undefined {
  const [, sign, digits] = /^([+-]?)((?!0\d)[\d.][\d.,'’ ]*)$/.exec(text) ?? [];
  const { point, comma } = digits ? readingsOf(digits) : {};
  const amount = point ?? comma;
  return sign === '-' && amount && amount !== '0' ? `-${amount}` : amount;
}

/**
 * The digits after the mark, in a text that may be no decimal at all: the clause `1.10`, or a thousand as `1.000`. Zeros at
 * their end then make another value.
 */
export function tellingFraction(text: string): string | undefined {
  const [, mark, fraction] = /^\d{1,3}([.,])(\d+)$/.exec(text) ?? [];
  return fraction === undefined || /^00?$/.test(fraction) || (mark === ',' && fraction.length === 3)
    ? undefined
    : fraction;
}
