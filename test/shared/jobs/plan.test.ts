import { loadPipeline } from '../../../loader/load.ts';
import { planOf, rankOf } from '../../../shared/jobs/plan.ts';

function turnsIn(job, positions) {
  const calls = positions.flatMap((position) => [0, 1].map((stage) => ({ position, stage })));
  return calls
    .sort((a, b) => rankOf(job, a.position, a.stage) - rankOf(job, b.position, b.stage))
    .map(({ position, stage }) => `${position}.${stage}`)
    .join(' ');
}

test('documents go one after another, but the last quarter of a sealed job goes a stage at a time', () => {
  expect(turnsIn({ total: 8, source: null }, [4, 5, 6, 7])).toBe('4.0 4.1 5.0 5.1 6.0 7.0 6.1 7.1');
  expect(turnsIn({ total: 8, source: 'uploads' }, [6, 7])).toBe('6.0 6.1 7.0 7.1');
  expect(turnsIn({ total: 1e6, source: null }, [998_000, 998_001])).toBe('998000.0 998000.1 998001.0 998001.1');
});

test.each([
  [8, 200, 20],
  [8, 100_000, 100],
  [96, 100_000, 200],
])('with %i calls at once, %i documents go in shards of %i', async (concurrency, total, shardSize) => {
  const { pipeline } = await loadPipeline({
    name: 'bills',
    models: { gpt: { provider: 'openai', model: 'gpt-5.6-luna', concurrency } },
    steps: [{ name: 'bill', type: 'extract', schema: { total: 'number' } }],
  });
  expect(planOf({ pipeline, options: {}, total, source: null }).shardSize).toBe(shardSize);
});
