import { resolve } from 'node:path';
import { loadPipeline } from '../../loader/load.ts';
import { children, entity, text, toOne } from './entities/fixtures.ts';

const [schema, ...entities] = [
  entity(
    'Bill',
    { number: text },
    {
      seller: toOne('Seller', { nullable: false }),
      order: toOne('Order'),
      lines: children('Line', 'bill'),
    },
  ),
  entity('Seller', { name: text }),
  entity('Order', { code: text, budget: text }),
  entity('Line', { name: text }, { bill: toOne('Bill') }),
];
const ENTITIES = { schema, entities };
const INLINE = { schema: { seller: 'string', sellerKey: 'string', buyer: 'string' } };
const by = { name: 'similar' };

const load = (extract, fields) =>
  loadPipeline({
    name: 'p',
    models: { m: { provider: 'openai', model: 'gpt-5' } },
    steps: [
      { name: 'bill', type: 'extract', ...extract },
      { name: 'link', type: 'match', fields },
      { name: 'save', type: 'store' },
    ],
  });

test.each([
  [ENTITIES, { seler: { by } }, 'Did you mean "seller"'],
  [ENTITIES, { seller: { by: { nam: 'exact' } } }, 'Did you mean "name"'],
  [ENTITIES, { seller: { by, missing: null } }, 'cannot be left empty'],
  [ENTITIES, { seller: { by, table: 'sellers' } }, 'Remove `table`'],
  [ENTITIES, { lines: { by } }, 'would change it'],
  [ENTITIES, { seller: { by }, order: { by: { code: 'exact' }, within: 'seller' } }, 'no such foreign key'],
  [ENTITIES, { seller: { by, within: 'order' }, order: { by, within: 'seller' } }, 'Remove a `within`'],
  [{ ...ENTITIES, omit: ['order.budget'] }, { order: { by: { code: 'exact' }, missing: 'create' } }, 'has no default'],
  [
    { schema: { buyer: { sites: [{ city: 'string' }] } } },
    { buyer: { by: { 'sites.city': 'exact' }, table: 'b' } },
    'stands in a list',
  ],
  [INLINE, { buyer: { by } }, 'either `table` or `file`'],
  [INLINE, { seller: { by, table: 'sellers' } }, 'another name in `into`'],
  [INLINE, { buyer: { by, file: 'buyers.csv', missing: 'create' } }, 'does not write to files'],
])('a match that cannot work is refused when it loads (%#)', async (extract, fields, words) => {
  await expect(load(extract, fields)).rejects.toThrow(words);
});

test('a required column may be omitted from a row that is only linked', async () => {
  const { pipeline } = await load({ ...ENTITIES, omit: ['order.budget'] }, { order: { by: { code: 'exact' } } });

  expect(pipeline.steps[1].fields).toMatchObject([
    { missing: 'review', uncreatable: expect.stringContaining('budget') },
  ]);
});

test('a file of rows is no document, also where its path was written on Windows', async () => {
  const { ownFiles } = await load(INLINE, { buyer: { by, file: 'data\\buyers.csv' } });

  expect(ownFiles).toEqual([resolve('data/buyers.csv')]);
});
