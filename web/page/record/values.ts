import { isObject, type Json } from '../../../shared/json/json.ts';
import { parseJson, stringifyJson } from '../../../shared/json/text.ts';
import { type ConcreteShape, resolve, type Schema, type Shape } from '../../../shared/schema/model.ts';

export const isAbsent = (value: Json | undefined): value is null | undefined => (value ?? null) === null;

export const isSame = (one: Json | undefined, other: Json | undefined): boolean =>
  one === other || stringifyJson(one ?? null) === stringifyJson(other ?? null);

export function shown(value: Json): string {
  return Array.isArray(value) || isObject(value) ? stringifyJson(value) : String(value);
}

/** The text that `valueFrom` turns back into the value. */
export function textFor(value: Json | undefined, shape: ConcreteShape): string {
  if (isAbsent(value)) return '';
  return typeof value === 'string' && valueFrom(value, shape) === value ? value : stringifyJson(value, 2);
}

/** Text is JSON, unless the field wants a string. What is not JSON stays text, for the schema to judge. */
export function valueFrom(text: string, shape: ConcreteShape): Json {
  if (text.trim() === '') return null;
  if (shape.kind === 'string' || (shape.kind === 'enum' && shape.values.includes(text))) return text;
  try {
    return parseJson(text);
  } catch {
    return text;
  }
}

/** What a new list item starts as. */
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
