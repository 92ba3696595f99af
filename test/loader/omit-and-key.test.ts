import { z } from 'zod';
import { loadPipeline } from '../../loader/load.ts';
import { readReply } from '../../shared/replies/read-reply.ts';
import { objectShapesOf } from '../../shared/schema/walk.ts';
import { children, companies, entity, optional, text, toOne } from './entities/fixtures.ts';

const [schema, ...entities] = [
  entity(
    'Bill',
    { number: text, status: { ...text, default: 'new' } },
    {
      order: toOne('Order', { nullable: false }),
      approver: toOne('User'),
      lines: children('Line', 'bill'),
    },
  ),
  entity('Order', { code: { ...text, unique: true }, budget: optional }),
  entity('User', { name: text }),
  entity('Line', { name: text }, { bill: toOne('Bill') }),
];
const ENTITIES = { schema, entities };
const INLINE = {
  schema: { number: 'string', vendor: { name: 'string', city: 'string' }, lines: [{ a: 'string', b: 'string' }] },
};

const load = (extract, store = {}) =>
  loadPipeline({
    name: 'p',
    models: { m: { provider: 'openai', model: 'gpt-5' } },
    steps: [
      { name: 'bill', type: 'extract', ...extract },
      { name: 'save', type: 'store', ...store },
    ],
  });
const fieldsOf = ({ pipeline }) =>
  objectShapesOf(pipeline.steps[0].schema).map(({ fields }) => fields.map(({ name }) => name).join(' '));

test.each([
  [ENTITIES, ['status', 'approver', 'approver.name', 'order.budget', 'id'], ['number order lines', 'code', 'name']],
  [{ ...INLINE, many: true }, ['vendor.city', 'lines.b', 'number'], ['vendor lines', 'name', 'a']],
])('what is omitted is not asked for (%#)', async (source, omit, fields) => {
  expect(fieldsOf(await load({ ...source, omit }))).toEqual(fields);
});

test('a Zod schema keeps its refinements, and no longer needs what is omitted', async () => {
  const line = z.object({ amount: z.number(), booked: z.boolean() }).refine(({ amount }) => amount > 0, 'Not positive');
  const loaded = await load({ schema: z.object({ lines: z.array(line).optional() }), omit: 'lines.booked' });
  const read = (amount) =>
    readReply(
      JSON.stringify({ lines: [{ amount }] }),
      loaded.pipeline.steps[0].schema,
      loaded.code.steps.get('bill').zod,
    );
  expect(read(1)).toEqual({ value: { lines: [{ amount: 1 }] } });
  expect(read(0).problems).toEqual([expect.stringContaining('Not positive')]);
});

test.each([
  [{ ...ENTITIES, omit: 'number' }, {}, /Bill.number is required and has no default.*Give it a default/],
  [{ ...ENTITIES, omit: 'order' }, {}, /"order", but Bill.order.* is required/],
  [{ ...ENTITIES, omit: 'order.budgit' }, {}, /Order is asked for no "budgit". Did you mean "budget"/],
  [{ schema: companies[0], entities: companies, omit: 'departments.employees' }, {}, /no Employee .* Department.head/],
  [{ ...INLINE, omit: 'vendor.nam' }, {}, /no field "nam" there. Did you mean "name"/],
  [{ ...INLINE, omit: ['lines.a', 'lines.b'] }, {}, /without fields/],
  [{ type: 'llm', prompt: 'Say', omit: 'a' }, {}, /omit: This key needs a schema/],
  [INLINE, { onDuplicate: 'skip' }, /onDuplicate: This needs a key/],
  [INLINE, { key: 'numbr' }, /Did you mean "number"/],
  [INLINE, { key: 'vendor' }, /"vendor" is an object.*vendor.name, vendor.city/],
  [INLINE, { key: 'lines.a' }, /"lines" has no single value/],
  [ENTITIES, { key: 'approver' }, /"approver" has no unique key.*approver.name/],
  [{ ...ENTITIES, omit: 'status' }, { key: 'status' }, /no field named "status"/],
])('a pipeline is refused with the remedy (%#)', async (extract, store, message) => {
  await expect(load(extract, store)).rejects.toThrow(message);
});

test.each([
  [ENTITIES, ['order', 'approver.name', 'number']],
  [{ ...INLINE, many: true }, ['vendor.name', 'number']],
])('a key names fields and to-one relations (%#)', async (source, key) => {
  expect((await load(source, { key })).pipeline.steps[1]).toMatchObject({ key });
});
