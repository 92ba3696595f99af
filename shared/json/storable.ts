import { ExactNumber, isObject, type Json } from './json.ts';

/** Postgres stores neither NUL nor half a surrogate pair. Each becomes U+FFFD, so offsets into the text stay right. */
export function storableText(text: string): string {
  return text.toWellFormed().replaceAll('\0', '\uFFFD');
}

/** A copy whose texts and keys are storable. Of a program's own values, a date or a URL becomes what JSON makes of it. */
export function storableJson(given: unknown): Json {
  if (given instanceof ExactNumber) return given;
  const value = hasJsonForm(given) ? given.toJSON() : given;
  if (typeof value === 'string' || typeof value === 'bigint') return storableText(String(value));
  if (Array.isArray(value)) return value.map(storableJson);
  if (!isObject(value)) return value as Json;
  return Object.fromEntries(Object.entries(value).map(([key, child]) => [storableText(key), storableJson(child)]));
}

function hasJsonForm(value: unknown): value is { toJSON(): unknown } {
  return typeof value === 'object' && value !== null && 'toJSON' in value && typeof value.toJSON === 'function';
}
