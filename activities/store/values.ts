import { ExactNumber, type Json } from '../../shared/json/json.ts';
import { canonicalDecimal } from '../../shared/json/numbers.ts';
import { type ColumnType, isArrayType, itemType, type ScalarType } from '../../shared/tables/column-types.ts';

const BIGINT_LIMIT = 2n ** 63n;
const BIGINT_DIGITS = 19;

// Postgres would take more, and guess: it rounds 1.5 to an integer, and reads `today` and `01/02/03` as dates.
const ACCEPTS: Record<ScalarType | 'jsonb', (value: Json) => boolean> = {
  text: (value) => typeof value === 'string',
  boolean: (value) => typeof value === 'boolean',
  numeric: (value) => Number.isFinite(value) || value instanceof ExactNumber,
  bigint: (value) => Number.isInteger(value) || (value instanceof ExactNumber && decimal(value).exponent >= 0),
  date: (value) => typeof value === 'string' && /^\d{4}-\d\d-\d\d$/.test(value),
  timestamptz: (value) => typeof value === 'string' && /^\d{4}-\d\d-\d\d(?:[T\s][\d:.Z+-]{5,40})?$/i.test(value),
  jsonb: () => true,
};

export function isOfType(value: Json, type: ColumnType): boolean {
  if (value === null) return true;
  if (!isArrayType(type)) return ACCEPTS[itemType(type)](value);
  return Array.isArray(value) && value.every((item) => isOfType(item, itemType(type)));
}

/** Whether an integer, or any in a list of them, is too large for a bigint. */
export function outgrowsBigint(value: Json): boolean {
  if (Array.isArray(value)) return value.some(outgrowsBigint);
  if (value === null || Number.isSafeInteger(value)) return false;
  const { digits, exponent } = decimal(value);
  if (exponent > BIGINT_DIGITS) return true;
  const integer = BigInt(digits) * 10n ** BigInt(exponent);
  return integer < -BIGINT_LIMIT || integer >= BIGINT_LIMIT;
}

function decimal(number: Json): { digits: string; exponent: number } {
  const [digits = '0', exponent = '0'] = canonicalDecimal(String(number))?.split('e') ?? [];
  return { digits, exponent: Number(exponent) };
}
