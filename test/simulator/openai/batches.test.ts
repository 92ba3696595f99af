import { toFile } from 'openai';
import { openai, simulator, useSimulator } from '../clients.ts';

useSimulator();

const endpoint = '/v1/chat/completions';
const line = (id, body = {}, more = {}) =>
  JSON.stringify({
    custom_id: id,
    method: 'POST',
    url: endpoint,
    body: { model: 'gpt-6-luna', messages: [{ role: 'user', content: id }], ...body },
    ...more,
  });
const abc = [line('a'), line('b'), line('c')];
const upload = async (lines, name = 'input.jsonl') =>
  openai.files.create({ purpose: 'batch', file: await toFile(Buffer.from(lines.join('\n')), name) });
const create = (file, more = {}) =>
  openai.batches.create({ input_file_id: file.id, endpoint, completion_window: '24h', ...more });
const retrieve = ({ id }) => openai.batches.retrieve(id);
const download = async (id) =>
  (await (await openai.files.content(id)).text())
    .trim()
    .split('\n')
    .map((text) => JSON.parse(text));

async function submit(lines = abc) {
  const { id } = await create(await upload(lines));
  return simulator.batches.find((batch) => batch.id === id);
}

test('a batch moves only when told to, and sorts its lines into two files', async () => {
  simulator.reply = ({ user }) => (user === 'c' ? { fault: 'server-error' } : { text: `to ${user}` });
  const batch = await submit([...abc, line('d', { temperature: 0 })]);
  expect(await retrieve(batch)).toMatchObject({ status: 'validating', request_counts: { total: 0 }, errors: null });
  await batch.run(1);
  expect(await retrieve(batch)).toMatchObject({ status: 'in_progress', request_counts: { total: 4, completed: 1 } });
  await batch.run(3);
  expect(await retrieve(batch)).toMatchObject({ status: 'finalizing', output_file_id: null });
  await batch.finish();
  const done = await retrieve(batch);
  expect(done).toMatchObject({ status: 'completed', request_counts: { completed: 2, failed: 2 } });
  expect(await download(done.output_file_id)).toMatchObject([
    { custom_id: 'b', response: { status_code: 200, body: { choices: [{ message: { content: 'to b' } }] } } },
    { custom_id: 'a', error: null },
  ]);
  expect(await download(done.error_file_id)).toMatchObject([
    { custom_id: 'd', response: { status_code: 400, body: { error: { param: 'temperature' } } }, error: null },
    { custom_id: 'c', response: { status_code: 500 } },
  ]);
  expect(simulator.calls).toMatchObject([true, true, false].map((answered) => ({ batch: batch.id, answered })));
  batch.archive();
  await expect(download(done.output_file_id)).rejects.toMatchObject({ status: 404 });
});

test('a batch whose lines all fail is completed, with no output file', async () => {
  simulator.reply = () => ({ fault: 'no-credit' });
  simulator.onPoll = (batch) => batch.finish();
  const done = await retrieve(await submit());
  expect(done).toMatchObject({ status: 'completed', output_file_id: null, error_file_id: expect.any(String) });
});

test('polls at the same time run each line once, and a live call repeats a line', async () => {
  simulator.onPoll = (batch) => batch.finish();
  const batch = await submit();
  await Promise.all([retrieve(batch), retrieve(batch)]);
  await openai.chat.completions.create(JSON.parse(line('a')).body);
  expect(simulator.calls.map(({ repeat }) => repeat)).toEqual([0, 0, 0, 1]);
});

test.each([
  ['invalid_json_line', [line('a'), '{'], 2],
  ['duplicate_custom_id', [line('a'), line('a')], 2],
  ['invalid_url', [line('a', {}, { url: '/v1/embeddings' })], 1],
  ['mismatched_model', [line('a'), line('b', { model: 'gpt-4o' })], 2],
  ['model_not_found', [line('a', { model: 'gpt-5.3-chat-latest' })], 1],
  ['empty_file', [], null],
  ['maximum_requests_exceeded', abc, null],
])('%s fails the whole batch, late', async (code, lines, number) => {
  simulator.limits.batchRequests = 2;
  const batch = await submit(lines);
  expect(batch.status).toBe('validating');
  await batch.finish();
  expect(await retrieve(batch)).toMatchObject({ status: 'failed', errors: { data: [{ code, line: number }] } });
  expect(simulator.calls).toEqual([]);
});

test('the enqueued-token cap is per model, fails late, and frees up', async () => {
  simulator.limits.enqueuedTokens = 3;
  const batches = [await submit(), await submit(), await submit([line('a', { model: 'gpt-4o' })])];
  for (const batch of batches) await batch.finish();
  await (await submit()).finish();
  expect(simulator.batches.map(({ status }) => status)).toEqual(['completed', 'failed', 'completed', 'completed']);
  expect((await retrieve(batches[1])).errors.data).toMatchObject([{ code: 'token_limit_exceeded', line: null }]);
});

test.each(['expired', 'cancelled'])('a batch that is %s keeps its finished part', async (status) => {
  const batch = await submit();
  await batch.run(2);
  if (status === 'expired') await batch.expire();
  else expect(await openai.batches.cancel(batch.id)).toMatchObject({ status: 'cancelling' });
  await batch.finish();
  const done = await retrieve(batch);
  expect(done).toMatchObject({ status, [`${status}_at`]: expect.any(Number), completed_at: null });
  expect(await download(done.output_file_id)).toHaveLength(2);
  expect(await download(done.error_file_id)).toMatchObject([
    { custom_id: 'c', response: null, error: { code: `batch_${status}` } },
  ]);
  await expect(openai.batches.cancel(batch.id)).rejects.toMatchObject({ status: 409 });
});

test('results can be missing, repeated and unknown, and their download cut', async () => {
  const batch = await submit();
  await batch.finish({ missing: 1, repeated: 1, unknown: 1 });
  const { output_file_id } = await retrieve(batch);
  simulator.disturbNext('download', { fault: 'cut-in-body' });
  await expect(download(output_file_id)).rejects.toThrow('terminated');
  const ids = (await download(output_file_id)).map(({ custom_id }) => custom_id);
  expect(ids).toEqual([expect.stringMatching(/^unknown/), 'c', 'b', 'c']);
  expect(simulator.calls.map(({ answered }) => answered)).toEqual([false, true, true]);
});

test('a create whose reply is lost shows in the list, after the lag', async () => {
  const file = await upload(abc);
  simulator.lag.listings = 1;
  simulator.disturbNext('create-batch', { fault: 'cut' }, { fault: 'cut', takesEffect: true });
  for (const attempt of ['1', '2']) await expect(create(file, { metadata: { attempt } })).rejects.toThrow('Connection');
  expect((await openai.batches.list()).data).toEqual([]);
  expect((await openai.batches.list()).data).toMatchObject([{ metadata: { attempt: '2' }, input_file_id: file.id }]);
  expect(simulator.requests['create-batch']).toBe(2);
});

test('batches are listed newest first, in pages', async () => {
  for (let count = 0; count < 5; count++) await submit();
  const ids = [];
  for await (const { id } of openai.batches.list({ limit: 2 })) ids.unshift(id);
  expect(ids).toEqual(simulator.batches.map(({ id }) => id));
  expect(simulator.requests['list-batches']).toBe(3);
  await expect(openai.batches.list({ limit: 101 })).rejects.toMatchObject({ status: 400 });
});

test('files are kept, listed and deleted', async () => {
  const [first, second] = [await upload(['"é"']), await upload(abc)];
  expect(await openai.files.retrieve(first.id)).toMatchObject({ filename: 'input.jsonl', bytes: 4 });
  expect(await download(first.id)).toEqual(['é']);
  expect((await openai.files.list({ purpose: 'batch', limit: 1 })).body).toMatchObject({
    data: [second],
    has_more: true,
  });
  await openai.files.delete(first.id);
  await expect(openai.files.delete(first.id)).rejects.toMatchObject({ status: 404 });
  expect([...simulator.files.keys()]).toEqual([second.id]);
});

test('bad uploads and creations are refused', async () => {
  simulator.lag.files = 1;
  const file = await upload(abc);
  await expect(create(file)).rejects.toMatchObject({ status: 400, param: 'file_id' });
  await expect(create(file, { metadata: { a: 'x'.repeat(513) } })).rejects.toMatchObject({ param: 'metadata.a' });
  Object.assign(simulator.limits, { batchBytes: 10, batchesPerHour: 1 });
  await create(file);
  await expect(create(file)).rejects.toMatchObject({ status: 429 });
  await expect(upload(abc, 'input.json')).rejects.toThrow('.jsonl');
  await expect(upload(abc)).rejects.toThrow('File is too large');
});
