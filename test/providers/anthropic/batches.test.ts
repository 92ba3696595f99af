import { stat, truncate } from 'node:fs/promises';
import { startSimulator } from '../../simulator/simulator.ts';
import { signal, useBatches } from '../batches/fixtures.ts';

const world = useBatches('anthropic');

test('a full queue is told apart', async () => {
  world.simulator.limits.queuedRequests = 4;
  await world.submit();
  await expect(world.submit()).rejects.toMatchObject({
    action: 'wait',
    kind: 'batch-queue-full',
    message: expect.stringContaining('limit of 4 queued'),
  });
});

test('too many requests are a batch too large', async () => {
  world.simulator.limits.batchRequests = 2;
  await expect(world.submit()).rejects.toMatchObject({ kind: 'batch-too-large' });
});

test('an unknown model fails its lines', async () => {
  await world.reopen({ model: 'claude-none' });
  expect(await world.outcomes((await world.finished(['a'])).id)).toEqual(['fail-job unknown-model']);
});

test('the last line needs no newline', async () => {
  const { path, create } = await world.prepare();
  await truncate(path, (await stat(path)).size - 1);
  await create();
  expect(world.simulator.batches[0].requests).toHaveLength(3);
});

test('newer batches of the same size are candidates, until their results prove whose they are', async () => {
  await world.submit();
  const ours = await world.submit();
  const lookalike = await world.submit();
  await world.submit(['smaller']);
  expect(await ours.find()).toEqual([
    { id: ours.id, proved: false },
    { id: lookalike.id, proved: false },
  ]);
  await ours.batch.finish({ unknown: 1 });
  await lookalike.batch.finish();
  expect(await ours.find()).toEqual([{ id: ours.id, proved: true }]);
});

test('a batch is found when the one noted before it was deleted', async () => {
  const older = await world.submit();
  await world.simulator.until(() => Date.now() > older.batch.createdAt);
  const noted = await world.finished();
  const { id, find } = await world.submit();
  await world.api.cleanUp(noted.submission, noted.id, signal);
  expect(noted.batch.deleted).toBe(true);
  expect(await find()).toEqual([{ id, proved: false }]);
});

test("cleaning up deletes only a batch that is proved to be the submission's", async () => {
  const [ours, other] = [await world.finished(), await world.finished()];
  for (const id of [other.id, ours.id, ours.id, undefined]) await world.api.cleanUp(ours.submission, id, signal);
  expect([ours.batch.deleted, other.batch.deleted]).toEqual([true, false]);
});

test('results that are said to be elsewhere are read from the configured endpoint', async () => {
  const elsewhere = await startSimulator();
  try {
    const { id, batch } = await world.finished();
    const { host } = new URL(elsewhere.anthropicUrl);
    const path = `/v1/messages/batches/${id}/results`;
    for (const origin of [elsewhere.anthropicUrl, `${world.simulator.anthropicUrl}@${host}`]) {
      batch.resultsUrl = origin + path;
      expect(await world.outcomes(id)).toEqual(['a', 'b', 'c']);
    }
    expect(elsewhere.requests).toEqual({});
  } finally {
    await elsewhere.close();
  }
});

test('results that should exist and are not found are a failure', async () => {
  const { id, batch } = await world.finished();
  batch.resultsUrl = `${world.simulator.anthropicUrl}/v1/messages/batches/other/results`;
  await expect(world.read(id)).rejects.toMatchObject({ action: 'retry', kind: 'bad-response' });
});
