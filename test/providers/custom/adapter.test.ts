import { KEY, open, requestFor } from '../fixtures.ts';

const openCustom = (custom, settings = {}) =>
  open({ provider: './mine.ts#ask', model: 'm', apiKeyEnv: 'TEST_KEY', ...settings }, { custom });

test('gets messages, a plain schema and its key, and may return bare text', async () => {
  const seen = [];
  const { ask, provider } = await openCustom((request, { apiKey }) => {
    seen.push(request, apiKey);
    return '{"total":12}';
  });
  expect(await ask('Total: 12')).toEqual({ text: '{"total":12}', finish: 'complete', usage: null });
  expect(seen).toEqual([provider.preview(requestFor('Total: 12')), KEY]);
  expect(seen[0]).toMatchObject({ messages: [{ content: 'Total: 12' }], schema: { required: ['total'] } });
});

test('may report how it finished and what it used', async () => {
  const { ask } = await openCustom(async () => ({ text: '{', finish: 'truncated', usage: { input: 9, output: 1 } }));
  const usage = { input: 9, cachedInput: 0, cacheWrite: 0, output: 1 };
  expect(await ask()).toEqual({ text: '{', finish: 'truncated', usage });
});

test.each([
  [
    { verdict: 'wait', kind: 'rate-limit', retryAfterMs: 50 },
    { action: 'wait', kind: 'rate-limit', retryAfterMs: 50 },
  ],
  [{}, { action: 'retry', kind: 'provider-error' }],
])('an error with %j becomes %j', async (thrownError, expected) => {
  const { ask } = await openCustom(() => {
    throw Object.assign(new Error(`No luck with ${KEY}`), thrownError);
  });
  await expect(ask()).rejects.toMatchObject({
    ...expected,
    message: 'Provider ./mine.ts#ask failed: No luck with [key].',
  });
});

test('times out although it ignores the signal', async () => {
  const { ask } = await openCustom(() => new Promise(() => {}), { timeout: '10ms' });
  await expect(ask()).rejects.toMatchObject({ action: 'retry', kind: 'timeout' });
});

test('must be a function that returns a reply', async () => {
  await expect(openCustom({})).rejects.toThrow(/mine.ts#ask must be a function/);
  const { ask } = await openCustom(() => ({ total: 12 }));
  await expect(ask()).rejects.toMatchObject({
    action: 'fail-job',
    message: expect.stringContaining('return a string'),
  });
});
