import { loadPipeline } from '../../loader/load.ts';
import { objectShapesOf, shapeUnder } from '../../shared/schema/walk.ts';

const NEST = { $ref: '#/$defs/nest' };
const ENDLESS = { type: 'array', items: NEST };
const OUTLINE = { anyOf: [ENDLESS, { type: 'object', properties: { title: { type: 'string' } } }] };

const load = (nest, extract = {}, ...later) =>
  loadPipeline({
    name: 'p',
    models: { m: { provider: 'openai', model: 'gpt-5' } },
    steps: [
      {
        name: 'read',
        type: 'extract',
        schema: { type: 'object', properties: { nest: NEST }, $defs: { nest } },
        ...extract,
      },
      ...later,
    ],
  });

test.each([
  [ENDLESS, undefined],
  [OUTLINE, 'string'],
])('a list may hold itself (%#)', async (nest, title) => {
  const [{ schema }] = (await load(nest, {}, { name: 'save', type: 'store' })).pipeline.steps;
  expect(objectShapesOf(schema)).toEqual([schema.root]);
  expect(shapeUnder(schema, schema.root, ['nest', 'title'])?.kind).toBe(title);
  expect(shapeUnder(schema, schema.root, ['nest', '*', '*', 'title'])?.kind).toBe(title);
  expect(shapeUnder(schema, schema.root, ['nest', 'other'])).toBeUndefined();
});

test.each([
  [{ omit: 'nest.title' }, []],
  [{}, [{ name: 'link', type: 'match', fields: { 'nest.title': { table: 'titles', by: { name: 'exact' } } } }]],
])('a field that is named in such a list is said to be missing (%#)', async (extract, later) => {
  await expect(load(ENDLESS, extract, ...later)).rejects.toThrow(/schema has no field "title" there/);
});
