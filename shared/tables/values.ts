import { ExactNumber, isObject, type Json, own } from '../json/json.ts';
import { storableText } from '../json/storable.ts';
import { stringifyJson } from '../json/text.ts';
import { decimalOf, isNumeric, isWhole } from '../schema/decimals.ts';
import { type ColumnType, isArrayType, itemType, type ScalarType } from './column-types.ts';
import { DocumentFault } from './document-fault.ts';

const SHOWN_CHARACTERS = 60;
const BIGINT_LIMIT = 2n ** 63n;
const BIGINT_DIGITS = 19;
const UNSTORABLE_ESCAPE = /\\u(0000|d[89a-f])/;
const UNSTORABLE = 'Postgres takes no NUL character and no half of a surrogate pair';

// Postgres would take more, and guess: it rounds 1.5 to an integer, and reads `today` and `01/02/03` as dates.
const ACCEPTS: Record<ScalarType | 'jsonb', (value: Json) => boolean> = {
  text: (value) => typeof value === 'string',
  boolean: (value) => typeof value === 'boolean',
  numeric: (value) => Number.isFinite(value) || value instanceof ExactNumber,
  bigint: (value) => Number.isInteger(value) || (value instanceof ExactNumber && isWhole(value)),
  date: (value) => typeof value === 'string' && /^\d{4}-\d\d-\d\d$/.test(value),
  timestamptz: (value) => typeof value === 'string' && /^\d{4}-\d\d-\d\d(?:[T\s][\d:.Z+-]{5,40})?$/i.test(value),
  jsonb: () => true,
};

export function isOfType(value: Json, type: ColumnType): boolean {
  if (value === null) return true;
  if (!isArrayType(type)) return ACCEPTS[itemType(type)](value);
  return Array.isArray(value) && value.every((item) => isOfType(item, itemType(type)));
}

/** Null where the path ends early, since a vote may leave out any field. */
export function valueAt(record: Json, path: string[], place: string): Json {
  let value = record;
  for (const key of path) {
    if (value === null) break;
    if (!isObject(value)) throw mismatch(place, value, 'an object');
    value = own(value, key) ?? null;
  }
  return value;
}

export function mismatch(place: string, value: Json, expected: string): DocumentFault {
  const text = stringifyJson(value);
  const shown = text.length > SHOWN_CHARACTERS ? `${text.slice(0, SHOWN_CHARACTERS).toWellFormed()}…` : text;
  return new DocumentFault(place, `${shown} is not ${expected}`);
}

/** Whether an integer, or any in a list of them, is too large for a bigint. */
export function outgrowsBigint(value: unknown): boolean {
  if (Array.isArray(value)) return value.some(outgrowsBigint);
  if (value === null || value === undefined || Number.isSafeInteger(value)) return false;
  const { digits, exponent } = decimalOf(value);
  if (exponent > BIGINT_DIGITS) return true;
  const integer = BigInt(digits) * 10n ** BigInt(exponent);
  return integer < -BIGINT_LIMIT || integer >= BIGINT_LIMIT;
}

/** An integer column takes neither `1e3` nor `1000.0`. */
export function digitsOf(number: number | ExactNumber): string {
  if (!isNumeric(number) || !isWhole(number)) return String(number);
  const { digits, exponent } = decimalOf(number);
  return digits + '0'.repeat(exponent);
}

export function checkedText(place: string, text: string): string {
  if (storableText(text) === text) return text;
  throw new DocumentFault(place, UNSTORABLE);
}

export function jsonbText(place: string, value: unknown): string {
  const text = stringifyJson(value);
  if (UNSTORABLE_ESCAPE.test(text.replaceAll('\\\\', ''))) throw new DocumentFault(place, UNSTORABLE);
  return text;
}
