import { ExactNumber, isDeeperThan, type Json, type JsonObject } from '../../json/json.ts';
import { stringifyJson } from '../../json/text.ts';
import { didYouMean } from '../../suggest.ts';
import { compare, isMultiple, isNumeric } from '../decimals.ts';
import { meaningsOf } from '../meanings.ts';
import type { EnumShape } from '../model.ts';
import { quote } from '../problems.ts';
import { rulesOf } from '../rules.ts';
import { MAX_DEPTH } from '../validate.ts';
import { listAt, valuesAt } from './json-schema-parts.ts';
import { type Place, refusal } from './refusal.ts';

/** Where generators of schemas list the names of an enum's values. */
const ENUM_NAMES = ['enumNames', 'x-enumNames', 'x-enum-varnames'];
const NUMBER_RULES = ['minimum', 'maximum', 'exclusiveMinimum', 'exclusiveMaximum', 'multipleOf'];
const RULES_BY_TYPE = {
  object: ['minProperties', 'maxProperties'],
  array: ['minItems', 'maxItems', 'uniqueItems'],
  string: ['minLength', 'maxLength', 'pattern'],
  number: NUMBER_RULES,
  integer: NUMBER_RULES,
  boolean: [],
  null: [],
};
export type JsonType = keyof typeof RULES_BY_TYPE;
export const JSON_TYPES = Object.keys(RULES_BY_TYPE) as JsonType[];

/** The keywords that give a missing `type` away. */
const HINTS: [JsonType, string[]][] = [
  [
    'object',
    ['properties', 'required', 'additionalProperties', 'patternProperties', 'propertyNames', ...RULES_BY_TYPE.object],
  ],
  ['array', ['items', 'prefixItems', ...RULES_BY_TYPE.array]],
  ['string', ['format', ...RULES_BY_TYPE.string]],
  ['number', NUMBER_RULES],
];

/** The keywords that decide which values fit, as against those that annotate or only point elsewhere. */
export const SHAPING = new Set([
  'type',
  'enum',
  'const',
  'anyOf',
  'oneOf',
  ...HINTS.flatMap(([, keywords]) => keywords),
]);

/** The types that every part allows, or nothing if none of them says. */
export function declaredTypes(parts: JsonObject[], place: Place): JsonType[] | undefined {
  const lists = valuesAt(parts, 'type').map((type) => [type].flat().map((name) => typeNamed(name, place)));
  if (lists.length === 0) return undefined;
  return [...new Set(lists.flat())].filter((type) =>
    lists.every((list) => list.includes(type) || (type === 'integer' && list.includes('number'))),
  );
}

export function impliedType(parts: JsonObject[]): JsonType | undefined {
  // A boolean `required` is about the field, not about its value.
  const says = (keyword: string) =>
    valuesAt(parts, keyword).some((value) => keyword !== 'required' || Array.isArray(value));
  return HINTS.find(([, keywords]) => keywords.some(says))?.[0];
}

function typeNamed(name: Json, place: Place): JsonType {
  // YAML reads `type: [string, null]` with a real null.
  const written = name === null ? 'null' : typeof name === 'string' ? name.toLowerCase() : '';
  const type = JSON_TYPES.find((known) => known === written);
  if (type) return type;
  const remedy = /^date/.test(written)
    ? ' Write "type": "string" with "format": "date" or "date-time".'
    : didYouMean(written, JSON_TYPES) || ` Use one of ${JSON_TYPES.join(', ')}.`;
  throw refusal(place, `${quote(name)} is not a JSON Schema type.${remedy}`);
}

/** Null is allowed if either `type` or `enum` lists it: people who write it in one mean it in both. */
export function enumOf(parts: JsonObject[], types: JsonType[] | undefined, place: Place): EnumShape | undefined {
  const lists = parts.flatMap((part) => [
    ...(part.enum === undefined ? [] : [listAt(part, 'enum', place)]),
    ...(part.const === undefined ? [] : [[part.const]]),
  ]);
  if (lists.length === 0) return undefined;
  const sets = lists.map((list) => new Set(list));
  const common = [...new Set(lists[0])].filter((value) => sets.every((set) => set.has(value)));
  const values = common.flatMap((value) => {
    if (value === null) return [];
    if (typeof value !== 'object') return !types || types.some((type) => isOfType(value, type)) ? [value] : [];
    const remedy =
      value instanceof ExactNumber ? 'Write so long a number as a string.' : 'Describe it with "type" instead.';
    throw refusal(place, `an enum holds strings, numbers and booleans, not ${quote(value)}. ${remedy}`);
  });
  return { kind: 'enum', values, ...((common.includes(null) || types?.includes('null')) && { nullable: true }) };
}

function isOfType(value: Json, type: JsonType): boolean {
  return type === 'integer' ? Number.isInteger(value) : typeof value === type;
}

/** The rules that the parts set for one type, ready to be spread into a shape. */
export function rulesFor(type: JsonType, parts: JsonObject[], place: Place): { rules?: JsonObject } {
  const rules: JsonObject = {};
  for (const part of parts.map(withNumericBounds)) {
    for (const keyword of RULES_BY_TYPE[type]) {
      const limit = part[keyword];
      if (limit === undefined || limit === null || limit === false) continue;
      if (rulesOf({ [keyword]: limit }).length === 0) {
        const wanted = keyword === 'pattern' ? 'a JavaScript regular expression' : 'a number that can be met';
        throw refusal(place, `"${keyword}" must be ${wanted}, not ${quote(limit)}.`);
      }
      rules[keyword] = stricter(keyword, rules[keyword] ?? limit, limit, place);
    }
  }
  return Object.keys(rules).length > 0 ? { rules } : {};
}

/** Draft 4 marks a bound as exclusive with a boolean beside it. */
function withNumericBounds(part: JsonObject): JsonObject {
  return {
    ...part,
    ...(part.exclusiveMinimum === true && { exclusiveMinimum: part.minimum ?? null, minimum: null }),
    ...(part.exclusiveMaximum === true && { exclusiveMaximum: part.maximum ?? null, maximum: null }),
  };
}

function stricter(keyword: string, a: Json, b: Json, place: Place): Json {
  if (a === b) return a;
  if (keyword === 'pattern') return `^(?=[\\s\\S]*?(?:${a}))(?=[\\s\\S]*?(?:${b}))`;
  if (!isNumeric(a) || !isNumeric(b)) return a;
  const [low, high] = compare(a, b) < 0 ? [a, b] : [b, a];
  if (keyword === 'multipleOf' && !isMultiple(high, low)) {
    throw refusal(place, `"multipleOf" is both ${low} and ${high}. Give one number.`);
  }
  return /max/i.test(keyword) ? low : high;
}

/** All that the parts tell a reader. A title counts only where there is no description and it is not just the name. */
export function descriptionOf(parts: JsonObject[], place: Place): string {
  const letters = (text = '') => text.toLowerCase().replace(/[\s_-]/g, '');
  const texts = (keyword: string) => valuesAt(parts, keyword).filter((text) => typeof text === 'string');
  const [told] = texts('description');
  const title = texts('title').find((one) => letters(one) !== letters(place.at(-1)));
  // The title of a lone number is its name, which no description replaces.
  const text = told && title && told !== title && isOneNumber(parts) ? `${title} (${told})` : (told ?? title);
  const examples = valuesAt(parts, 'examples').flat();
  if (isDeeperThan(MAX_DEPTH, examples))
    throw refusal(place, 'an example is nested too deeply, or holds itself. Remove it.');
  const shown = examples.length > 0 && `Examples: ${examples.map((example) => stringifyJson(example)).join(', ')}`;
  return [text, meaningsIn(parts), shown].filter(Boolean).join('\n');
}

function isOneNumber(parts: JsonObject[]): boolean {
  const values = [...valuesAt(parts, 'const'), ...valuesAt(parts, 'enum').flat()];
  return values.length === 1 && typeof values[0] === 'number';
}

function meaningsIn(parts: JsonObject[]): string {
  const [values] = valuesAt(parts, 'enum');
  const names = ENUM_NAMES.flatMap((keyword) => valuesAt(parts, keyword)).find(Array.isArray);
  if (!Array.isArray(values) || !Array.isArray(names)) return '';
  return meaningsOf(names.flatMap((name, index) => (typeof name === 'string' ? [[name, values[index]]] : [])));
}
