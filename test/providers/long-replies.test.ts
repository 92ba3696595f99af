import { once } from 'node:events';
import { createServer } from 'node:http';
import { QuestionCalls } from '../../shared/extraction/question-calls.ts';
import { readReply } from '../../shared/replies/read-reply.ts';
import { useBatches } from './batches/fixtures.ts';
import { invoice, open } from './fixtures.ts';

const PIECE = Buffer.alloc(1 << 16, 'x');

test.each(['openai', 'anthropic'])('a response of %s without end is broken off', async (provider) => {
  const server = createServer((_, response) => {
    response.writeHead(200, { 'content-type': 'application/json' }).on('drain', () => response.write(PIECE));
    response.write(PIECE);
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const baseUrl = `http://127.0.0.1:${server.address().port}`;
  const { ask } = await open({ provider, model: 'any', baseUrl, apiKeyEnv: 'TEST_KEY' });
  expect(await ask().finally(() => server.close())).toEqual({ text: '', finish: 'oversized', usage: null });
});

describe.each(['openai', 'anthropic'])('a batch at %s', (provider) => {
  const world = useBatches(provider);

  test('gives the usage of a line that is too long to hold, and the lines after it', async () => {
    const { id, ids, batch } = await world.submit(['long', 'short']);
    const reply = `"usage":{}${'x'.repeat(16_100_000)}`;
    await batch.finish();
    const file = provider === 'openai' ? world.simulator.files.get(batch.toJSON().output_file_id) : batch;
    file.content = String(file.content).replace('"long"', JSON.stringify(reply));
    expect(await world.read(id)).toMatchObject([
      { id: ids[0], result: { text: '', finish: 'oversized', usage: { output: expect.any(Number) } } },
      { id: ids[1], result: { text: 'short' } },
    ]);
  });
});

test.each([
  ['too long', 8_000_001, 'complete', 'invalid'],
  ['too long and cut off', 8_000_001, 'truncated', 'invalid'],
  ['long and faulty', 60_000, 'complete', 'invalid'],
  ['a long refusal', 60_000, 'refused', 'failed'],
  ['unread', 0, 'oversized', 'invalid'],
])('a reply that is %s is neither stored nor sent back whole', (_, length, finish, expected) => {
  const question = { system: '', user: 'Total: 12', read: (reply) => readReply(reply, invoice), wanted: () => 1 };
  const calls = new QuestionCalls({ models: ['m'], revisions: 1, maxAttempts: 2 }, question, {});
  const outcome = calls.outcomeOf(0, { text: 'x'.repeat(length), finish });
  calls.note(0, outcome);
  const requests = calls.openCalls().map(({ request }) => request);
  expect(outcome.outcome).toBe(expected);
  expect(requests).toHaveLength(expected === 'invalid' ? 1 : 0);
  expect(JSON.stringify([outcome, requests]).length).toBeLessThan(10_000);
});
