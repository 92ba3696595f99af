import { listOf, toSchema } from '../../../shared/schema/to-schema.ts';
import { wireSchema } from '../../../shared/schema/wire.ts';
import { outputSchemaProblem } from '../../simulator/anthropic/schema.ts';

const wire = (source, dialect) => wireSchema(toSchema(source), dialect);
const nodeFor = (node, dialect) =>
  wire({ type: 'object', properties: { a: node }, required: ['a'] }, dialect).schema.properties.a;
const fields = (prefix, count, type) =>
  Object.fromEntries(Array.from({ length: count }, (_, index) => [prefix + index, type]));
const tree = { type: 'object', properties: { parts: { type: 'array', items: { $ref: '#' } } } };

test.each(['openai', 'anthropic', 'plain'])('%s sends a schema within its rules as it is', (dialect) => {
  const source = {
    type: 'object',
    description: 'An invoice',
    properties: {
      number: { type: 'string', description: 'As printed', pattern: '^INV-\\d{4}$' },
      due: { type: ['string', 'null'], format: 'date' },
      tags: { type: 'array', items: { type: 'string', enum: ['b', 'a'] }, minItems: 1 },
    },
    required: ['number', 'due', 'tags'],
    additionalProperties: false,
  };
  expect(wire(source, dialect)).toEqual({ schema: source });
  expect(Object.keys(wire(source, dialect).schema.properties)).toEqual(['number', 'due', 'tags']);
});

test('OpenAI gets optional fields as nullable ones, and the model stays as it was', () => {
  const schema = toSchema({ a: 'string', b: 'string?', c: 'x | y?' });
  const before = JSON.stringify(schema);
  expect(wireSchema(schema, 'openai').schema).toMatchObject({
    required: ['a', 'b', 'c'],
    properties: {
      a: { type: 'string' },
      b: { type: ['string', 'null'] },
      c: { anyOf: [{ type: 'string', enum: ['x', 'y'] }, { type: 'null' }] },
    },
  });
  expect(JSON.stringify(schema)).toBe(before);
});

test('a constraint that a provider refuses is told in the description', () => {
  const amount = { type: 'number', description: 'Net.', minimum: 0 };
  expect(nodeFor(amount, 'openai')).toEqual(amount);
  expect(nodeFor(amount, 'anthropic')).toEqual({ type: 'number', description: 'Net.\nExpected: at least 0.' });
  expect(nodeFor({ format: 'uri', pattern: '(?!x)' }, 'openai')).toEqual({
    type: 'string',
    description: 'Expected: an absolute URI; text matching /(?!x)/.',
  });
});

test('a map is a list of entries only where objects must be closed', () => {
  const map = { type: 'object', additionalProperties: { type: 'number' } };
  expect(wire(map, 'plain')).toEqual({ schema: map });
  expect(nodeFor(map, 'openai').items.properties).toEqual({ key: { type: 'string' }, value: { type: 'number' } });
});

test('a list root is wrapped', () => {
  expect(wireSchema(listOf(toSchema({ a: 'string' })), 'plain').schema.properties.items.type).toBe('array');
});

test('recursion keeps an object root for OpenAI', () => {
  const { schema } = wire(tree, 'openai');
  expect(schema.properties.parts.anyOf[0].items).toEqual({ $ref: '#/$defs/node1' });
  expect(schema.$defs.node1.properties).toEqual(schema.properties);
});

test.each([
  ['40 optional fields', fields('a', 40, 'string?')],
  ['40 nullable fields', fields('a', 40, 'string | null')],
  ['40 that are both', fields('a', 40, 'string | null?')],
  [
    '16 optional unions and 24 nullable fields',
    { ...fields('a', 16, 'string | number?'), ...fields('b', 24, 'date | null') },
  ],
  ['40 optional fields and 9 optional lists', { ...fields('a', 40, 'string?'), ...fields('b', 9, 'string[]?') }],
])('Anthropic takes %s', (_name, source) => {
  const { schema } = wire(source, 'anthropic');
  expect(Object.keys(schema.properties)).toEqual(Object.keys(source));
  expect(outputSchemaProblem(schema)).toBeUndefined();
  const forced = schema.required.filter((name) => schema.properties[name].type === 'string');
  expect(forced).toEqual([]);
});

test('Anthropic is never allowed an empty object that would read as a fault', () => {
  const { schema } = wire(
    { first: fields('a', 2, 'string | null'), second: fields('b', 30, 'string | null') },
    'anthropic',
  );
  expect(schema.properties.first.required).toEqual(['a0']);
  expect(schema.properties.first.properties.a1.description).toBe('Leave this out instead of writing null.');
});

test.each([
  ['anthropic', fields('a', 41, 'string?'), '25 optional and 16 nullable'],
  ['anthropic', tree, 'recursion'],
  ['anthropic', { type: 'object' }, 'without a type'],
  ['openai', { type: 'object', properties: { a: {} } }, 'without a type'],
  ['openai', fields('a', 5001, 'string'), '5001 properties'],
  ['openai', { a: Object.keys(fields('v', 1001, '')).join('|') }, '1001 enum values'],
  ['openai', Array.from({ length: 11 }).reduce((inner) => ({ inner }), 'string'), '11 levels'],
])('%s says why it cannot take case %#', (dialect, source, reason) => {
  expect(wire(source, dialect)).toEqual({ unsupported: expect.stringContaining(reason) });
  expect(wire(source, 'plain').schema.type).toBe('object');
});
