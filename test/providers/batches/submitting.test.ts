import { truncate } from 'node:fs/promises';
import { KEY } from '../fixtures.ts';
import { sending, signal, useBatches } from './fixtures.ts';

describe.each(['openai', 'anthropic'])('submitting a batch to %s', (provider) => {
  const world = useBatches(provider);
  const proved = provider === 'openai';

  test.each(['cut', 'cut-in-body', 'gateway-html', 'server-error', 'overloaded', 'error-in-200', 'hang'])(
    'is in doubt after %s, creates one batch, and a fresh process finds it',
    async (fault) => {
      await world.submit();
      const { create, find } = await world.prepare();
      if (fault === 'hang') await world.reopen({ timeout: '100ms' });
      world.simulator.disturbNext('create-batch', { fault, takesEffect: true });
      await expect(create()).rejects.toMatchObject({ name: 'CallError', action: 'retry' });
      expect(world.simulator.requests['create-batch']).toBe(2);
      await world.reopen();
      expect(await find()).toEqual([{ id: world.simulator.batches[1].id, proved }]);
    },
  );

  test.each([
    [500, { error: { message: 'Failed.' } }, { 'x-should-retry': 'false' }],
    [500, { error: { message: 'Failed on response_format: too large for the queue.' } }, {}],
    [200, {}, {}],
    [200, '<h1>Welcome</h1>', {}],
  ])('is in doubt after HTTP %d with %j', async (status, body, headers) => {
    const { create } = await world.prepare();
    await world.serve(sending(status, body, headers));
    await expect(create()).rejects.toMatchObject({ action: 'retry' });
  });

  test.each([
    ['rate-limit', { action: 'wait', kind: 'rate-limit', retryAfterMs: 7000 }],
    ['no-credit', { action: 'pause', kind: 'no-credit' }],
    ['spend-limit', { action: 'pause', kind: 'no-credit' }],
    ['revoked-key', { action: 'pause', kind: 'bad-key' }],
  ])('surely failed after %s', async (fault, expected) => {
    const { create, find } = await world.prepare();
    world.simulator.disturbNext('create-batch', { fault, retryAfter: 7 });
    await expect(create()).rejects.toMatchObject(expected);
    expect(await find()).toEqual([]);
  });

  test('finds a batch that the first listing lacks, behind pages of others', async () => {
    const { create, find } = await world.prepare();
    world.simulator.lag.listings = 1;
    const id = await create();
    world.simulator.lag.listings = 0;
    expect(await find()).toEqual([]);
    const other = await world.prepare(['other']);
    for (let count = 0; count < 105; count++) await other.create();
    expect(await find()).toEqual([{ id, proved }]);
  });

  test('finds duplicates, oldest first', async () => {
    const { id, create, find } = await world.submit();
    const second = await create();
    expect((await find()).map(({ id }) => id)).toEqual([id, second]);
  });

  test.each(['error-in-200', 'cut-in-body', 'gateway-html'])('never takes %s for an empty listing', async (fault) => {
    const { find } = await world.submit();
    world.simulator.disturbNext('list-batches', { fault });
    await expect(find()).rejects.toMatchObject({ action: 'retry' });
  });

  test('tells when the provider refuses the size', async () => {
    world.simulator.limits.batchBytes = 100;
    await expect(world.submit()).rejects.toMatchObject({ action: 'fail-call', kind: 'batch-too-large' });
  });

  test('tells when a proxy refuses the size before it has read the body', async () => {
    const { submission, prepared, path } = await world.prepare();
    await truncate(path, 30_000_000);
    await world.serve(sending(413, '<h1>413</h1>'));
    const upload = proved
      ? world.api.prepare(submission, path, signal)
      : world.api.create(submission, prepared, path, signal);
    await expect(upload).rejects.toMatchObject({ kind: 'batch-too-large' });
  });

  test('sends nothing of a file beyond the stated limit', async () => {
    const { submission, path } = await world.write();
    await truncate(path, 300_000_000);
    await expect(world.api.prepare(submission, path, signal)).rejects.toMatchObject({ kind: 'batch-too-large' });
    expect(world.simulator.requests).toEqual({});
  });

  test.each([404, 405, 501])('tells that a gateway which answers %d has no batches', async (status) => {
    await world.serve(sending(status, '<h1>No</h1>'));
    await expect(world.submit()).rejects.toMatchObject({ kind: 'batch-unsupported' });
  });

  test('tells when nothing listens', async () => {
    const server = await world.serve(() => {});
    await new Promise((resolve) => server.close(resolve));
    await expect(world.submit()).rejects.toMatchObject({ action: 'unreachable' });
  });

  test('pauses for a missing or wrong key', async () => {
    await world.reopen({}, { env: {} });
    await expect(world.submit()).rejects.toMatchObject({ action: 'pause', kind: 'missing-key' });
    expect(world.simulator.requests).toEqual({});
    await world.reopen({}, { env: { TEST_KEY: `${KEY}-old` } });
    await expect(world.submit()).rejects.toMatchObject({ action: 'pause', kind: 'bad-key' });
  });

  test('ends with the reason of an abort', async () => {
    const { create } = await world.prepare();
    const controller = new AbortController();
    world.simulator.disturbNext('create-batch', { fault: 'hang' });
    const creating = create(controller.signal);
    await world.simulator.until(() => world.simulator.requests['create-batch']);
    controller.abort('stopped');
    await expect(creating).rejects.toBe('stopped');
  });

  test('reports a cancel that did not take effect, and not one whose reply was lost', async () => {
    const { id } = await world.submit();
    world.simulator.disturbNext('cancel-batch', { fault: 'cut' }, { fault: 'cut', takesEffect: true });
    await expect(world.api.cancel(id, signal)).rejects.toMatchObject({ action: 'retry' });
    await world.api.cancel(id, signal);
  });

  test('does not clean up under a running batch', async () => {
    const { submission, id } = await world.submit();
    await expect(world.api.cleanUp(submission, id, signal)).rejects.toMatchObject({ kind: 'batch-not-ended' });
    expect(world.simulator.requests['delete-file'] ?? world.simulator.requests['delete-batch']).toBeUndefined();
  });
});
