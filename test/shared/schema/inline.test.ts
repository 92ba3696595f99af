import { parse } from 'yaml';
import { listOf, toSchema } from '../../../shared/schema/to-schema.ts';

const string = { kind: 'string' };
const fieldsOf = (source) => toSchema(source).root.fields;

test('reads nested objects, lists, and marks on keys and on types', () => {
  const source = parse(`
    total: Number -- with tax -- if any
    note: string?
    buyer? -- who pays: { name: STRING }
    lines?:
      - { due: date? }
  `);
  expect(fieldsOf(source)).toEqual([
    { name: 'total', required: true, shape: { kind: 'number', description: 'with tax -- if any' } },
    { name: 'note', required: false, shape: string },
    {
      name: 'buyer',
      required: false,
      shape: { kind: 'object', description: 'who pays', fields: [{ name: 'name', required: true, shape: string }] },
    },
    {
      name: 'lines',
      required: false,
      shape: {
        kind: 'list',
        item: { kind: 'object', fields: [{ name: 'due', required: false, shape: { ...string, format: 'date' } }] },
      },
    },
  ]);
});

test.each([
  ['DateTime', { ...string, format: 'date-time' }],
  ['string[][]?', { kind: 'list', item: { kind: 'list', item: string } }],
  [['string'], { kind: 'list', item: string }],
  ['mW | MW | date', { kind: 'enum', values: ['mW', 'MW', 'date'] }],
  ['(a | b c)[]', { kind: 'list', item: { kind: 'enum', values: ['a', 'b c'] } }],
  ['string | null', { ...string, nullable: true }],
  ['number | string', { kind: 'union', options: [{ kind: 'number' }, string] }],
])('the type %j', (type, shape) => {
  expect(fieldsOf({ a: type })[0].shape).toEqual(shape);
});

test.each([
  [{ type: 'string' }],
  [{ type: 'string', description: 'string?', title: 'string' }],
  [{ type: 'house | flat', properties: { rooms: 'integer' } }],
  [{ type: 'string', properties: { owner: { type: 'string' } } }],
  [{ properties: [{ type: 'string' }], required: 'boolean' }],
  [{ type: ['string'], items: [{ type: 'string' }] }],
  [{ name: 'string', properties: { owner: { type: 'string' } } }],
])('%j is inline, though its fields are named like keywords', (source) => {
  expect(fieldsOf(source).map(({ name }) => name)).toEqual(Object.keys(source));
});

const endless = {};
endless.self = endless;

test.each([
  [{ lines: [{ amount: 'nubmer' }] }, 'Schema field "lines[].amount": "nubmer" is not a type. Did you mean "number"?'],
  [{ tags: 'strng[]' }, 'Schema field "tags": "strng" is not a type. Did you mean "string"?'],
  [{ type: 'string', description: 'strng' }, 'Did you mean "string"?'],
  [{ name: 'string', type: 'object' }, '"object" is not a type. Use one of string, integer'],
  [{ a: 'string | numbr' }, 'Did you mean "number"?'],
  [{ a: 'string[] | null' }, '"[]" and "?" go last'],
  [{ a: 'x || y' }, 'an empty choice'],
  [{ a: ['draft', 'sent'] }, 'write a choice of values as "a | b"'],
  [{ a: null }, 'an empty value is not a type'],
  [{ a: 'string', 'a?': 'string' }, 'declared twice'],
  [{}, 'it has no fields'],
  [endless, 'levels deep'],
])('refuses case %#', (source, message) => {
  expect(() => toSchema(source)).toThrow(
    expect.objectContaining({ kind: 'usage', message: expect.stringContaining(message) }),
  );
});

test('listOf makes the root a list of roots', () => {
  const schema = toSchema({ a: 'string' });
  expect(listOf(schema).root).toEqual({ kind: 'list', item: schema.root });
});
