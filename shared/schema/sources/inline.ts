import { isObject, own } from '../../json/json.ts';
import { didYouMean } from '../../suggest.ts';
import type { Field, Schema, Shape } from '../model.ts';
import { type Place, refusal, sizeGuard } from './refusal.ts';
import { ONLY_NULL, unionOf } from './union.ts';

export const PLAIN_TYPES = {
  string: { kind: 'string' },
  integer: { kind: 'integer' },
  number: { kind: 'number' },
  boolean: { kind: 'boolean' },
  date: { kind: 'string', format: 'date' },
  datetime: { kind: 'string', format: 'date-time' },
} as const;
const TYPES: Readonly<Record<string, Shape>> = PLAIN_TYPES;
const TYPE_NAMES = Object.keys(TYPES);

type SizeGuard = ReturnType<typeof sizeGuard>;

/** What a key or a type says beside its text: `note? -- as printed`. */
interface Marked {
  text: string;
  optional: boolean;
  description?: string;
}

export function fromInline(source: unknown): Schema {
  return { root: shapeOf(source, [], sizeGuard()), definitions: {} };
}

/** Whether a value is meant as an inline type, even if misspelt. */
export function resemblesInline(source: unknown): boolean {
  if (Array.isArray(source)) return source.length === 1;
  if (typeof source !== 'string') return isObject(source);
  const { text } = marksOf(source);
  return text.includes('|') || didYouMean(text.replaceAll('[]', ''), TYPE_NAMES) !== '';
}

function shapeOf(source: unknown, place: Place, guard: SizeGuard): Shape {
  guard(place);
  if (typeof source === 'string') {
    const { text, description } = marksOf(source);
    return { ...typeOf(text, place, guard), ...(description && { description }) };
  }
  if (Array.isArray(source)) {
    if (source.length === 1) return { kind: 'list', item: shapeOf(source[0], [...place, '[]'], guard) };
    throw refusal(
      place,
      `a list holds exactly one entry, the type of its items, but this has ${source.length}. ` +
        'Put all fields of an item under one "-", and write a choice of values as "a | b".',
    );
  }
  if (!isObject(source)) {
    const written = typeof source === 'function' ? 'a function' : String(source ?? 'an empty value');
    throw refusal(place, `${written} is not a type. Use one of ${TYPE_NAMES.join(', ')}.`);
  }
  if ('~standard' in source)
    throw refusal(place, 'Zod cannot stand inside an inline schema. Use z.object() for all of it.');
  return { kind: 'object', fields: fieldsOf(source, place, guard) };
}

function fieldsOf(source: object, place: Place, guard: SizeGuard): Field[] {
  const fields = new Map<string, Field>();
  for (const [key, type] of Object.entries(source)) {
    const { text: name, optional, description } = marksOf(key);
    if (name === '') throw refusal(place, `the key "${key}" names no field. Give it a name.`);
    if (fields.has(name)) throw refusal([...place, name], 'it is declared twice. Remove one.');
    if (name.endsWith('[]')) throw refusal([...place, name], '"[]" belongs to the type, as in "tags: string[]".');
    const shape = { ...shapeOf(type, [...place, name], guard), ...(description && { description }) };
    fields.set(name, { name, shape, required: !optional && !(typeof type === 'string' && marksOf(type).optional) });
  }
  if (fields.size === 0) throw refusal(place, 'it has no fields. Add one, such as "total: number".');
  return [...fields.values()];
}

function marksOf(written: string): Marked {
  const [head = '', ...rest] = written.split(' -- ');
  const text = head.trim();
  const optional = text.endsWith('?');
  return { text: optional ? text.slice(0, -1).trim() : text, optional, description: rest.join(' -- ').trim() };
}

function typeOf(text: string, place: Place, guard: SizeGuard): Shape {
  guard(place);
  if (text.endsWith('[]')) return { kind: 'list', item: typeOf(text.slice(0, -2).trim(), [...place, '[]'], guard) };
  if (text.includes('|')) return choiceOf(text, place);
  const shape = own(TYPES, text.toLowerCase());
  if (shape) return shape;
  const remedy =
    didYouMean(text, TYPE_NAMES) ||
    ` Use one of ${TYPE_NAMES.join(', ')}, or a choice such as "a | b"; then "[]", "?" and " -- a description".`;
  throw refusal(place.slice(0, place.findLastIndex((key) => key !== '[]') + 1), `"${text}" is not a type.${remedy}`);
}

/** Between types if every word names one, else between the words themselves. */
function choiceOf(text: string, place: Place): Shape {
  const bare = text.startsWith('(') && text.endsWith(')') ? text.slice(1, -1) : text;
  const words = bare.split('|').map((word) => word.trim());
  if (words.includes('')) throw refusal(place, `"${text}" has an empty choice. Remove the extra "|".`);
  const areTypes = words.every((word) => word === 'null' || own(TYPES, word.toLowerCase()));
  const marked = words.find((word) => /(?:\[\]|\?)$/.test(word));
  if (marked) throw refusal(place, `"${marked}" cannot be one choice. "[]" and "?" go last, as in "(a | b)[]?".`);
  // Beside "string", a word that is nearly a type is a slip and no enum value.
  const slips = words.filter((word) => !own(TYPES, word.toLowerCase())).map((word) => didYouMean(word, TYPE_NAMES));
  if (!areTypes && words.includes('string') && slips.every(Boolean)) {
    throw refusal(place, `"${text}" is not a choice of types.${slips[0]}`);
  }
  return unionOf(
    words.map((word) => {
      if (word === 'null') return ONLY_NULL;
      return (areTypes && own(TYPES, word.toLowerCase())) || { kind: 'enum', values: [word] };
    }),
  );
}
