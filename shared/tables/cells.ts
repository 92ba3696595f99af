import { hash } from 'node:crypto';
import { cachedByText } from '../cached.ts';
import { ExactNumber, isObject, type Json } from '../json/json.ts';
import { canonicalDecimal } from '../json/numbers.ts';
import { parseJson } from '../json/text.ts';

/** Digests of a row's values, by column. They tell whether a value has changed, and keep no word of it. */
export type Cells = Record<string, string>;

/** The digest of NULL, and of a value that was not given. */
export const EMPTY = '';

const NUMBER_TYPE = /^(smallint|integer|bigint|numeric|real|double precision)/;
const INSTANT = /^(\d{4}-\d\d-\d\d)(?:[T\s](\d\d:\d\d(?::\d\d)?)(?:\.(\d*?)0*)?(?:Z|([+-]\d\d):?(\d\d)?)?)?$/i;

/** A document's rows repeat its id, their parent's and their positions. */
const cellOf = cachedByText((text) => hash('sha256', text).slice(0, 12));

/** The digest of a value as `to_jsonb` gives it. Ledgers hold these, so they can never change. */
export function storedCell(value: Json, type: string): string {
  return value === null ? EMPTY : cellOf(textOf(value, type));
}

/** The digest of a query's parameter. For the common types it is that of the value which Postgres makes of it. */
export function givenCell(parameter: unknown, type: string): string {
  return storedCell(asStored(parameter, type), type);
}

/** Whether the value had this digest, now or before its column was converted to a wider type. */
export function hadCell(value: Json, type: string, cell: string): boolean {
  if (storedCell(value, type) === cell) return true;
  if (typeof value === 'string') return /^(text|jsonb)/.test(type) && narrowerCells(value).includes(cell);
  if (!Array.isArray(value) || !/^(text\[\]|jsonb)$/.test(type)) return false;
  return narrowerCells(value).includes(cell);
}

function narrowerCells(value: Json): string[] {
  const suffix = Array.isArray(value) ? '[]' : '';
  return ['numeric', 'boolean', 'timestamp'].map((type) => givenCell(value, type + suffix));
}

function asStored(parameter: unknown, type: string): Json {
  if (parameter === undefined || parameter === null) return null;
  if (Array.isArray(parameter)) return parameter.map((item) => asStored(item, type));
  if (Buffer.isBuffer(parameter)) return `\\x${parameter.toString('hex')}`;
  const text = String(parameter);
  if (type.startsWith('json')) return parseOr(text);
  if (NUMBER_TYPE.test(type)) return new ExactNumber(text);
  return type.startsWith('boolean') && /^(true|false)$/.test(text) ? text === 'true' : text;
}

function parseOr(text: string): Json {
  try {
    return parseJson(text);
  } catch {
    return text;
  }
}

/** One spelling for each value. An array of one item counts as the item, since a column may be widened to an array. */
function textOf(value: Json, type: string): string {
  if (Array.isArray(value)) {
    const items = value.map((item) => textOf(item, type));
    return items.length === 1 && type.endsWith('[]') ? String(items) : `[${items}]`;
  }
  if (isObject(value)) {
    const fields = Object.entries(value).map(([key, field]) => `${JSON.stringify(key)}:${textOf(field, type)}`);
    return `{${fields.sort()}}`;
  }
  if (typeof value !== 'string') return canonicalDecimal(String(value)) ?? String(value);
  if (type.startsWith('bpchar')) return JSON.stringify(value.trimEnd());
  if (type.startsWith('uuid')) return JSON.stringify(value.toLowerCase());
  return JSON.stringify(type.startsWith('timestamp') ? instantOf(value) : value);
}

/** In UTC. Midnight is spelled as its day, since a date may be widened to a timestamp. */
function instantOf(text: string): string {
  const [, day, time = '00:00', fraction, hours = '+00', minutes = '00'] = INSTANT.exec(text) ?? [];
  const date = new Date(`${day}T${time}${hours}:${minutes}`);
  if (Number.isNaN(date.getTime())) return text;
  return `${date.toISOString().slice(0, -5)}${fraction ? `.${fraction}` : ''}`.replace(/T00:00:00$/, '');
}
