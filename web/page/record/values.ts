import { readingsOf } from '../../../shared/consensus/amounts.ts';
import { isObject, type Json } from '../../../shared/json/json.ts';
import { numberFrom } from '../../../shared/json/numbers.ts';
import { keysOf } from '../../../shared/json/pointers.ts';
import { parseJson, stringifyJson } from '../../../shared/json/text.ts';
import { type ConcreteShape, resolve, type Schema, type Shape } from '../../../shared/schema/model.ts';

export const isAbsent = (value: Json | undefined): value is null | undefined => (value ?? null) === null;

export const isNumeric = ({ kind }: ConcreteShape): boolean => kind === 'number' || kind === 'integer';

export function shown(value: Json): string {
  return Array.isArray(value) || isObject(value) ? stringifyJson(value) : String(value);
}

/** Items count from 1, as on screen. */
export function nameOfField(pointer: string): string {
  const keys = keysOf(pointer).map((key) => (/^\d+$/.test(key) ? `#${Number(key) + 1}` : key));
  return keys.join(' ') || 'record';
}

/** The text that `valueFrom` turns back into the value. */
export function textFor(value: Json | undefined, shape: ConcreteShape): string {
  if (isAbsent(value)) return '';
  return typeof value === 'string' && valueFrom(value, shape) === value.trim() ? value : stringifyJson(value, 2);
}

/** Text is JSON, unless the field wants a string. What cannot be read stays text, for the schema to judge. */
export function valueFrom(typed: string, shape: ConcreteShape): Json {
  const text = typed.trim();
  if (text === '') return null;
  if (shape.kind === 'string') return text;
  const option = shape.kind === 'enum' ? optionFor(text, shape.values) : undefined;
  if (option !== undefined) return option;
  try {
    return parseJson(shape.kind === 'boolean' ? text.toLowerCase() : text);
  } catch {
    return (isNumeric(shape) ? groupedNumber(text) : undefined) ?? text;
  }
}

function optionFor(text: string, options: Json[]): Json | undefined {
  const alike = options.filter((option) => String(option).toLowerCase() === text.toLowerCase());
  return alike.find((option) => option === text) ?? (alike.length === 1 ? alike[0] : undefined);
}

/** Such as `1,234.50` or `12,5`, but not `1,234`, which has two readings. */
function groupedNumber(text: string): Json | undefined {
  const [, sign, digits = ''] = /^([+-]?)([\d.][\d.,'’ ]*)$/.exec(text) ?? [];
  const [only, other] = new Set(Object.values(readingsOf(digits)).filter(Boolean));
  return only === undefined || other !== undefined ? undefined : numberOf(sign === '-' ? `-${only}` : only);
}

/** From a canonical decimal. A long one is written out, as it will be shown and stored. */
export function numberOf(canonical: string): Json {
  const [, sign = '', digits = '', exponent] = /^(-?)(\d+)(?:e(-?\d+))?$/.exec(canonical) ?? [];
  const places = -Number(exponent ?? 0);
  if (places <= 0) return numberFrom(sign + digits + '0'.repeat(-places));
  const padded = digits.padStart(places + 1, '0');
  return numberFrom(`${sign}${padded.slice(0, -places)}.${padded.slice(-places)}`);
}

/** What a new list item or object starts as. */
export function blank(schema: Schema, declared: Shape): Json {
  const shape = resolve(schema, declared);
  if (shape.kind === 'list') return [];
  if (shape.kind !== 'object') return shape.kind === 'map' ? {} : null;
  const required = shape.fields.filter((field) => field.required);
  return Object.fromEntries(
    required.map(({ name, shape: part }) => [name, resolve(schema, part).nullable ? null : blank(schema, part)]),
  );
}

/** What a field takes, in a few words. */
export function described(shape: ConcreteShape): string {
  if (shape.kind === 'enum') return shape.values.join(' | ');
  if (shape.kind === 'boolean') return 'true | false';
  return shape.kind === 'string' ? (shape.format ?? 'text') : shape.kind;
}
