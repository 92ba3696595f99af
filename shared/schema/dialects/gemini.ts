import { isObject, type Json, type JsonObject } from '../../json/json.ts';
import { type DialectRules, inWords, shapesIn } from './dialect.ts';

/**
 * Gemini's `responseSchema`, a subset of OpenAPI. Its newer `responseJsonSchema` has given wrong replies in batches. Bounds and
 * formats count toward a limit of complexity that is not published, so they are told in words.
 */
export const gemini: DialectRules = {
  strict: true,
  keeps: () => false,

  adapt(schema) {
    if (Object.keys(schema.definitions).length > 0) return 'the schema contains itself, and Gemini takes no recursion';
    const shapes = shapesIn(schema);
    if (shapes.some((shape) => shape.kind === 'object' && shape.fields.length === 0))
      return 'the schema has an object without fields';
    const enums = shapes.filter(
      (shape) => shape.kind === 'enum' && shape.values.some((value) => typeof value !== 'string'),
    );
    return enums.every(inWords) ? undefined : 'the schema has a choice among values of several types';
  },

  finish: openApiOf,
};

function openApiOf({
  type,
  anyOf,
  properties,
  items,
  required,
  additionalProperties: _closed,
  ...others
}: JsonObject): JsonObject {
  if (Array.isArray(anyOf)) {
    const options = anyOf.filter(isObject).filter((option) => option.type !== 'null');
    const [only, second] = options.map(openApiOf);
    return {
      ...(second ? { anyOf: options.map(openApiOf) } : (only ?? { type: 'STRING' })),
      ...others,
      ...(options.length < anyOf.length && { nullable: true }),
    };
  }
  const types: Json[] = [type ?? []].flat();
  return {
    type: String(types.find((one) => one !== 'null') ?? 'string').toUpperCase(),
    ...others,
    ...(types.includes('null') && { nullable: true }),
    ...(isObject(items) && { items: openApiOf(items) }),
    ...(isObject(properties) && {
      properties: Object.fromEntries(
        Object.entries(properties).map(([name, node]) => [name, openApiOf(node as JsonObject)]),
      ),
      // Otherwise it writes them in the order of the alphabet.
      propertyOrdering: Object.keys(properties),
    }),
    ...(Array.isArray(required) && required.length > 0 && { required }),
  };
}
