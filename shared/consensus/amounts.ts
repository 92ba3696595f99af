import { canonicalDecimal } from '../json/numbers.ts';

const DECIMAL_POINT = /^(?:\d+|[1-9]\d{0,2}(?:(?:,\d\d)*(?:,\d{3})+|(?:[\s'’]\d{3})+))?(?:\.\d+)?$/;
const DECIMAL_COMMA = /^(?:\d+|[1-9]\d{0,2}(?:(?:\.\d{3})+|(?:[\s'’]\d{3})+))(?:,\d+)?$/;

/** The values that unsigned digits and separators can mean, as canonical decimals: `1,234` is 1234, or else 1.234. */
export function amountsOf(digits: string): string[] {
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
