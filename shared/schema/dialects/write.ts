import { type JsonObject, own } from '../../json/json.ts';
import { FORMATS } from '../formats.ts';
import type { EnumShape, Field, ListShape, Shape } from '../model.ts';
import { rulesOf } from '../rules.ts';
import type { DialectRules } from './dialect.ts';

/** A shape as JSON Schema. What the dialect cannot say in keywords is said in the description. */
export function write(shape: Shape, dialect: DialectRules): JsonObject {
  const { kept, told } = constraintsOf(shape, dialect);
  const expectation = told.length > 0 && `Expected: ${told.join('; ')}.`;
  const description = [shape.description, expectation].filter(Boolean).join('\n');
  const node = { ...structureOf(shape, dialect), ...kept };
  const whole = shape.nullable ? orNull(node) : node;
  if (!description) return whole;
  // Nothing may stand beside a `$ref` in strict mode.
  if (whole.$ref && dialect.strict) return { description, anyOf: [whole] };
  return { ...(whole.type && { type: whole.type }), description, ...whole };
}

function structureOf(shape: Shape, dialect: DialectRules): JsonObject {
  switch (shape.kind) {
    case 'enum':
      return enumNode(shape);
    case 'object':
      return objectNode(shape.fields, dialect);
    case 'list':
      return {
        type: 'array',
        ...(shape.positions && !dialect.strict && { prefixItems: shape.positions.map((item) => write(item, dialect)) }),
        items: write(shape.item, dialect),
      };
    case 'map': {
      if (!dialect.strict) return { type: 'object', additionalProperties: write(shape.value, dialect) };
      const key: Field = { name: 'key', shape: { kind: 'string' }, required: true };
      return {
        type: 'array',
        items: objectNode([key, { name: 'value', shape: shape.value, required: true }], dialect),
      };
    }
    case 'union':
      return { anyOf: shape.options.map((option) => write(option, dialect)) };
    case 'ref':
      return { $ref: `#/$defs/${shape.name}` };
    case 'any':
      return {};
    default:
      return { type: shape.kind };
  }
}

function objectNode(fields: Field[], dialect: DialectRules): JsonObject {
  return {
    type: 'object',
    properties: Object.fromEntries(fields.map(({ name, shape }) => [name, write(shape, dialect)])),
    required: fields.filter((field) => field.required).map((field) => field.name),
    additionalProperties: false,
  };
}

function enumNode({ values }: EnumShape): JsonObject {
  const options = [...new Set(values.map((value) => typeof value))].map((type) => {
    const ofType = values.filter((value) => typeof value === type);
    return { type: ofType.every(Number.isInteger) ? 'integer' : type, enum: ofType };
  });
  return options.length > 1 ? { anyOf: options } : (options[0] ?? { type: 'null' });
}

function orNull(node: JsonObject): JsonObject {
  if (node.type === 'null' || Object.keys(node).length === 0) return node;
  if (Array.isArray(node.anyOf)) return { ...node, anyOf: [...node.anyOf, { type: 'null' }] };
  const isScalar = typeof node.type === 'string' && node.type !== 'object' && node.type !== 'array' && !node.enum;
  return isScalar ? { ...node, type: [String(node.type), 'null'] } : { anyOf: [node, { type: 'null' }] };
}

function constraintsOf(shape: Shape, dialect: DialectRules): { kept: JsonObject; told: string[] } {
  const format = shape.kind === 'string' ? shape.format : undefined;
  const limits: JsonObject = { ...(format && { format }), ...shape.rules };
  const kept = Object.fromEntries(Object.entries(limits).filter(([keyword, limit]) => dialect.keeps(keyword, limit)));
  const told = rulesOf(shape.rules).flatMap(({ keyword, wanted }) => (keyword in kept ? [] : wanted));
  if (format && !kept.format) told.unshift(own(FORMATS, format)?.wanted ?? `the format "${format}"`);
  if (dialect.strict && shape.kind === 'map') told.push('one entry for each key');
  if (dialect.strict && shape.kind === 'list' && shape.positions) told.push(orderOf(shape));
  return { kept, told };
}

function orderOf({ positions = [] }: ListShape): string {
  const names = positions.map(({ kind, description }) => (description ? `${kind} (${description})` : kind));
  return `in this order: ${names.join(', ')}`;
}
