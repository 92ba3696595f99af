import { Storage } from '../../../providers/vertex/storage.ts';

test('a name with half a surrogate pair is still asked for', async () => {
  const urls = [];
  const api = { ask: async (_shape, request) => request({ json: (_method, url) => urls.push(url) }) };
  await new Storage({ env: {} }, api).delete('gs://batches/a\ud800', new AbortController().signal);
  expect(urls).toEqual([expect.stringMatching(/\/b\/batches\/o\/a%EF%BF%BD$/)]);
});
