import { loadPipeline } from '../../loader/load.ts';

const models = { any: { provider: 'mock', replies: [] } };
const extract = (name, more = {}) => ({ name, type: 'extract', schema: { total: 'number' }, ...more });
const PARALLEL = { name: 'both', type: 'parallel', branches: [[extract('head')], [extract('foot')]] };
const CONDITION = { name: 'either', type: 'condition', if: 'true', then: [extract('one')] };
const TRANSFORM = { name: 'tidy', type: 'transform', fn: () => ({}) };

test.each([
  [PARALLEL, 'head.total', 'total'],
  [CONDITION, 'total', 'one.total'],
  [extract('all', { many: true }), '*.total', '0.total'],
])('the fields of an accuracy must be in the value of %j', async (step, right, wrong) => {
  const load = (field) =>
    loadPipeline({
      name: 'test',
      models,
      steps: [step, { name: 'check', type: 'review', accuracy: 0.9, fields: [field] }],
    });
  await load(right);
  await expect(load(wrong)).rejects.toThrow(`has no field "${wrong}"`);
});

test('examples that no correction can reach get a notice', async () => {
  const notices = [];
  const steps = [extract('bill', { examples: { from: 'reviews' } }), TRANSFORM, { name: 'check', type: 'review' }];
  await loadPipeline({ name: 'test', models, steps }, {}, (notice) => notices.push(notice));
  expect(notices).toEqual([expect.stringContaining('No reviewer is shown the value of "bill"')]);
});
