import { isObject, type Json, type JsonObject } from '../../json/json.ts';
import { COMMON_FORMATS, type DialectRules, inWords, isSimplePattern, shapesIn } from './dialect.ts';

const KEPT = ['minimum', 'maximum', 'exclusiveMinimum', 'exclusiveMaximum', 'multipleOf', 'minItems', 'maxItems'];
const LONG_ENUM = 250;
const UNSAYABLE = /["\n\r\t]/;

export const openai: DialectRules = {
  strict: true,

  keeps(keyword, limit) {
    if (keyword === 'format') return COMMON_FORMATS.includes(limit);
    return keyword === 'pattern' ? isSimplePattern(limit) : KEPT.includes(keyword);
  },

  describedRef: (ref, description) => ({ description, anyOf: [ref] }),

  /** Every key is required, so null stands for absence. */
  adapt(schema) {
    for (const field of shapesIn(schema).flatMap((shape) => (shape.kind === 'object' ? shape.fields : []))) {
      if (!field.required) field.shape.nullable = true;
      field.required = true;
    }
    const shapes = shapesIn(schema);
    const hasOddName = shapes.some(
      (shape) => shape.kind === 'object' && shape.fields.some(({ name }) => UNSAYABLE.test(name)),
    );
    const odd = shapes.filter(
      (shape) => shape.kind === 'enum' && shape.values.some((value) => UNSAYABLE.test(String(value))),
    );
    return !hasOddName && odd.every(inWords)
      ? undefined
      : 'a name or a choice has a quotation mark or a line break, which OpenAI does not take';
  },

  exceeds(wire) {
    const definitions = objectAt(wire.$defs);
    const nodes = [wire, ...Object.values(definitions)].flatMap((node) => nodesIn(node, 0));
    const names = nodes.flatMap(({ node }) => Object.keys(objectAt(node.properties)));
    const enums = nodes.map(({ node }) => listAt(node.enum));
    const longEnums = enums.filter((values) => values.length > LONG_ENUM);
    const sizes: [string, number, number][] = [
      ['properties', names.length, 5000],
      ['levels of nesting', nodes.reduce((most, { level }) => Math.max(most, level), 0), 10],
      ['enum values', enums.flat().length, 1000],
      ['characters in one long enum', Math.max(0, ...longEnums.map((values) => values.join('').length)), 15_000],
      [
        'characters of names and values',
        [...names, ...Object.keys(definitions), ...enums.flat()].join('').length,
        120_000,
      ],
    ];
    const [what, size, limit] = sizes.find(([, size, limit]) => size > limit) ?? [];
    return what && `the schema has ${size} ${what}, and OpenAI takes ${limit}`;
  },
};

function nodesIn(node: Json | undefined, outer: number): { node: JsonObject; level: number }[] {
  if (!isObject(node)) return [];
  const level = node.properties ? outer + 1 : outer;
  const children = [...Object.values(objectAt(node.properties)), node.items, ...listAt(node.anyOf)];
  return [{ node, level }, ...children.flatMap((child) => nodesIn(child, level))];
}

function objectAt(value: Json | undefined): JsonObject {
  return isObject(value) ? value : {};
}

function listAt(value: Json | undefined): Json[] {
  return Array.isArray(value) ? value : [];
}
