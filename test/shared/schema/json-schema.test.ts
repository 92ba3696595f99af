import { toSchema } from '../../../shared/schema/to-schema.ts';

const string = { kind: 'string' };
const number = { kind: 'number' };
const field = (name, shape, required = false) => ({ name, shape, required });
const schemaWith = (node, rest = {}) => toSchema({ type: 'object', properties: { a: node }, ...rest });
const shapeOf = (node, rest = {}) => schemaWith(node, rest).root.fields[0].shape;

test.each([
  ['a type array', { type: ['string', 'null'], minLength: 1 }, { ...string, nullable: true, rules: { minLength: 1 } }],
  ['OpenAPI null', { type: 'number', nullable: true }, { ...number, nullable: true }],
  ['null in the enum', { type: 'string', enum: ['x', null] }, { kind: 'enum', values: ['x'], nullable: true }],
  ['null in the type', { type: ['string', 'null'], enum: ['x'] }, { kind: 'enum', values: ['x'], nullable: true }],
  ['anyOf with null', { anyOf: [{ type: 'string' }, { type: 'null' }] }, { ...string, nullable: true }],
  [
    'constants with meanings',
    { oneOf: [{ const: 1, title: 'low' }, { const: 2 }] },
    { kind: 'enum', values: [1, 2], description: '1: low' },
  ],
  [
    'draft 4 bounds',
    { type: 'number', minimum: 0, exclusiveMinimum: true, maximum: 5, exclusiveMaximum: false },
    { ...number, rules: { exclusiveMinimum: 0, maximum: 5 } },
  ],
  [
    'allOf of scalars',
    {
      allOf: [
        { type: 'number', maximum: 9 },
        { type: 'integer', maximum: 5 },
      ],
    },
    { kind: 'integer', rules: { maximum: 5 } },
  ],
  [
    'allOf of objects',
    { allOf: [{ properties: { x: { type: 'string' } } }, { properties: { y: { type: 'number' } }, required: ['x'] }] },
    { kind: 'object', fields: [field('x', string, true), field('y', number)] },
  ],
  [
    'fields beside anyOf',
    { properties: { x: { type: 'string' } }, anyOf: [{ required: ['x'] }, { properties: { y: { type: 'number' } } }] },
    {
      kind: 'union',
      options: [
        { kind: 'object', fields: [field('x', string, true)] },
        { kind: 'object', fields: [field('x', string), field('y', number)] },
      ],
    },
  ],
  ['a map', { additionalProperties: { type: 'number' } }, { kind: 'map', value: number }],
  [
    'a map with a key pattern',
    { patternProperties: { '^x': { type: 'number' } }, additionalProperties: false },
    { kind: 'map', value: number, rules: { propertyNames: { pattern: '^x' } } },
  ],
  ['a bare object', { type: 'object' }, { kind: 'map', value: { kind: 'any' } }],
  [
    'a forbidden field',
    { properties: { x: false, y: true } },
    { kind: 'object', fields: [field('y', { kind: 'any' })] },
  ],
  ['a missing type', { items: { format: 'date' } }, { kind: 'list', item: { ...string, format: 'date' } }],
  ['examples', { type: 'string', title: 'A', examples: ['x'] }, { ...string, description: 'Examples: "x"' }],
])('%s', (_name, node, shape) => {
  expect(shapeOf(node)).toEqual(shape);
});

test.each([
  [{ items: [{ type: 'string' }, { type: 'number' }], additionalItems: false }],
  [{ prefixItems: [{ type: 'string' }, { type: 'number' }], items: false }],
])('the tuple %j', (node) => {
  const positions = [string, number];
  expect(shapeOf(node)).toEqual({
    kind: 'list',
    positions,
    item: { kind: 'union', options: positions },
    rules: { maxItems: 2 },
  });
});

const REFERENCES = ['#/definitions/a~1b%20c', '#/definitions/a%2Fb c', '#money', 'urn:invoice#/definitions/a~1b%20c'];

test.each(REFERENCES)('follows %s', ($ref) => {
  const rest = {
    $id: 'urn:invoice',
    definitions: { 'a/b c': { $anchor: 'money', type: 'number', description: 'far' } },
  };
  expect(shapeOf({ $ref, description: 'near' }, rest)).toEqual({ ...number, description: 'near' });
});

test('only shapes that contain themselves become definitions', () => {
  const schema = toSchema({
    $defs: { name: { type: 'string' } },
    properties: { name: { $ref: '#/$defs/name' }, boss: { anyOf: [{ $ref: '#' }, { type: 'null' }] } },
  });
  const ref = { kind: 'ref', name: 'node1' };
  expect(schema).toEqual({
    root: ref,
    definitions: {
      node1: { kind: 'object', fields: [field('name', string), field('boss', { ...ref, nullable: true })] },
    },
  });
});

test.each([
  [{ properties: { a: { type: 'string' } }, required: ['a'] }, 'object'],
  [{ type: 'array', items: { type: 'string' } }, 'list'],
  [{ type: 'string', description: 'The name of the buyer' }, 'string'],
  [{ type: 'integer', minimum: 0 }, 'integer'],
  [{ enum: ['a', 'b'] }, 'enum'],
])('%j is a JSON Schema', (source, kind) => {
  const { root } = toSchema(source);
  expect(root.kind).toBe(kind);
  expect(root.fields?.[0].name ?? 'a').toBe('a');
});

test.each([
  [{ type: 'strnig' }, 'Schema field "a": "strnig" is not a JSON Schema type. Did you mean "string"?'],
  [{ type: 'date' }, '"format": "date"'],
  ['string', 'expected a JSON Schema such as'],
  [{ type: 'object', propeties: {} }, 'Did you mean "properties"?'],
  [{ not: { type: 'string' } }, '"not" is not supported'],
  [{ $ref: '#/$defs/mony' }, 'Did you mean "#/$defs/money"?'],
  [{ $ref: 'other.json' }, 'points outside the schema'],
  [{ $ref: '#/properties/a' }, 'never reaches a type'],
  [{ anyOf: [{ $ref: '#/properties/a' }, { type: 'string' }] }, 'never reaches a type'],
  [{ type: 'string', enum: [1] }, 'no value can fit it'],
  [{ enum: [{}] }, 'an enum holds strings'],
  [{ type: 'string', pattern: '(' }, 'a JavaScript regular expression'],
  [{ type: 'number', multipleOf: 0 }, '"multipleOf" must be'],
  [{ type: 'number', multipleOf: { toString: 1, valueOf: 1 } }, '"multipleOf" must be'],
  [{ properties: { x: true }, additionalProperties: { type: 'string' } }, 'mixes free keys'],
  [{ properties: { x: true }, required: 'x' }, '"required" must be a list'],
  [{ required: [{ toString: 1 }] }, '"required" needs a name, not an object'],
  [{ $ref: { toString: 1 } }, '"$ref" needs a name, not an object'],
])('refuses %j', (node, message) => {
  expect(() => schemaWith(node, { $defs: { money: { type: 'number' } } })).toThrow(message);
});

test('refuses a few references that stand for a billion fields', () => {
  const $defs = { d30: { type: 'string' } };
  for (let level = 0; level < 30; level++) {
    const next = { $ref: `#/$defs/d${level + 1}` };
    $defs[`d${level}`] = { properties: { left: next, right: next } };
  }
  expect(() => schemaWith({ $ref: '#/$defs/d0' }, { $defs })).toThrow('more than 50000 parts');
});
