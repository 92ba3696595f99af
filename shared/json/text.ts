import { ExactNumber, type Json } from './json.ts';
import { numberFrom } from './numbers.ts';

// Node 20's JSON has no access to a number's digits, so long numbers pass through it as marked strings.
const MARK = `exact-${Math.random().toString(36).slice(2)}:`;
const MARKED = new RegExp(`"${MARK}([^"]+)"`, 'g');
/** Not within a word, since ids and digests in hex are full of such runs. */
const MAYBE_LONG_NUMBER = /(?:^|[\s:,[])-?\d(?:[\d.]{15}|[\d.]*e[+-]?\d{3})/i;
const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;

/** `JSON.parse` that keeps every digit. */
export function parseJson(text: string): Json {
  const plain: Json = JSON.parse(text);
  if (!MAYBE_LONG_NUMBER.test(text)) return plain;
  const marked = text.replace(STRING_OR_NUMBER, (token) =>
    token.startsWith('"') || typeof numberFrom(token) === 'number' ? token : `"${MARK}${token}"`,
  );
  if (marked.length === text.length) return plain;
  return JSON.parse(marked, (_key, value: unknown) =>
    typeof value === 'string' && value.startsWith(MARK) ? new ExactNumber(value.slice(MARK.length)) : value,
  );
}

/** `JSON.stringify` that keeps every digit. */
export function stringifyJson(value: unknown, indent?: number): string {
  if (!holdsExactNumber(value)) return JSON.stringify(value, null, indent);
  function mark(this: Record<string, unknown>, key: string, written: unknown): unknown {
    return this[key] instanceof ExactNumber ? MARK + written : written;
  }
  return JSON.stringify(value, mark, indent).replace(MARKED, '$1');
}

function holdsExactNumber(value: unknown): boolean {
  if (typeof value !== 'object' || value === null) return false;
  if (value instanceof ExactNumber) return true;
  if (Array.isArray(value)) return value.some(holdsExactNumber);
  for (const key in value) if (holdsExactNumber((value as Record<string, unknown>)[key])) return true;
  return false;
}

/** Whether the two are written alike, with their keys in the same order. */
export function isSameJson(one: unknown, other: unknown): boolean {
  return stringifyJson(one) === stringifyJson(other);
}
