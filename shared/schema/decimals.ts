import { ExactNumber } from '../json/json.ts';
import { canonicalDecimal } from '../json/numbers.ts';

export type Numeric = number | ExactNumber;

/** Far beyond any real amount, and small enough that exact arithmetic stays quick. */
const MAX_DIGITS = 1000;

/** A number that the functions below can work on. */
export function isNumeric(value: unknown): value is Numeric {
  if (!(value instanceof ExactNumber)) return Number.isFinite(value);
  return value.digits.length <= MAX_DIGITS && Math.abs(decimalOf(value).exponent) <= MAX_DIGITS;
}

export function isWhole(value: Numeric): boolean {
  return typeof value === 'number' ? Number.isInteger(value) : decimalOf(value).exponent >= 0;
}

/** Negative, zero or positive, as `a` is below, at or above `b`. */
export function compare(a: Numeric, b: Numeric): number {
  if (typeof a === 'number' && typeof b === 'number') return a - b;
  return Number(scaled(a, b) - scaled(b, a));
}

/** In decimal, where 19.99 is a multiple of 0.01. */
export function isMultiple(value: Numeric, step: Numeric): boolean {
  return scaled(value, step) % scaled(step, value) === 0n;
}

/** `value` as an integer, in the finer of the two numbers' units. */
function scaled(value: Numeric, other: Numeric): bigint {
  const { digits, exponent } = decimalOf(value);
  return BigInt(digits) * 10n ** BigInt(Math.max(0, exponent - decimalOf(other).exponent));
}

/** A number or its text as `digits` times ten to the `exponent`, without trailing zeros. Anything else is 0. */
export function decimalOf(value: unknown): { digits: string; exponent: number } {
  const [digits = '0', ...exponent] = (canonicalDecimal(String(value)) ?? '0').split('e');
  return { digits, exponent: Number(exponent.join('e')) };
}
