import { Database } from '../../db/database.ts';
import { readVersion1Values } from '../../db/version-1-values.ts';
import { loadPipeline } from '../../loader/load.ts';
import { createDatabase } from '../support/servers.ts';

test('gives what format version 1 stored last in that table', async () => {
  const { pipeline } = await loadPipeline({
    name: 'p',
    models: { m: { provider: 'openai', model: 'gpt-5' } },
    steps: [
      { name: 'bill', type: 'extract', schema: { n: 'number' } },
      { name: 'save', type: 'store' },
    ],
  });
  const database = await Database.open(await createDatabase());
  const store = (n, status, details, name = 'p') =>
    database.query(
      `WITH job AS (INSERT INTO tercet.jobs (id, name, pipeline, options) VALUES ($1, $2, $3, '{}') RETURNING key),
       document AS (INSERT INTO tercet.documents (job, position, id, text, status) SELECT key, 0, 'a', '', 'completed' FROM job)
       INSERT INTO tercet.stage_results (job, position, stage, status, value, details)
       SELECT key, 0, 'bill', 'completed', $4::json, '{}'::json FROM job UNION ALL SELECT key, 0, 'save', $5, NULL, $6 FROM job`,
      [`job-${n}`, name, JSON.stringify(pipeline), { n }, status, details],
    );
  try {
    await store(1, 'completed', {});
    await store(2, 'completed', { rows: {} });
    await store(3, 'failed', {});
    await store(4, 'completed', { stored: {} });
    await store(5, 'completed', {}, 'another');
    const step = pipeline.steps[1];
    expect([...(await readVersion1Values(database, 'p', step, ['a', 'b']))]).toEqual([['a', { n: 2 }]]);
    expect((await readVersion1Values(database, 'p', { ...step, table: 'other' }, ['a'])).size).toBe(0);
  } finally {
    await database.close();
  }
});
