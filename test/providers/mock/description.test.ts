import { open } from '../fixtures.ts';

const replies = [
  { match: 'INV-1', replies: [{ total: 1 }, 'not JSON'] },
  { match: 'INV-2', replies: [{ total: 2 }] },
];

test('replies go by match and revision, wrapping round', async () => {
  const { ask } = await open({ provider: 'mock', replies });
  const texts = await Promise.all([0, 1, 2].map(async (revision) => (await ask('No. INV-1', { revision })).text));
  expect(texts).toEqual(['{"total":1}', 'not JSON', '{"total":1}']);
  expect((await ask('No. INV-2', { system: 'Such as INV-1' })).text).toBe('{"total":2}');
});

test('an input without a script fails alone', async () => {
  const { ask } = await open({ provider: 'mock', replies });
  await expect(ask('INV-3')).rejects.toMatchObject({ action: 'fail-call', kind: 'no-script' });
});
