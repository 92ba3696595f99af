import { anthropic, simulator, useSimulator } from '../clients.ts';

useSimulator();

const api = () => anthropic.messages.batches;

const request = (id, params = {}) => ({
  custom_id: id,
  params: { model: 'claude-haiku-4-5', max_tokens: 100, messages: [{ role: 'user', content: id }], ...params },
});
const abc = [request('a'), request('b'), request('c')];

async function submit(requests = abc) {
  const { id } = await api().create({ requests });
  return simulator.batches.find((batch) => batch.id === id);
}

async function results({ id }, lines = []) {
  for await (const line of await api().results(id)) lines.push(line);
  return lines;
}

test('a batch shows nothing until it ends, not even bad parameters', async () => {
  simulator.reply = ({ user }) => (user === 'b' ? { fault: 'overloaded' } : { text: `to ${user}` });
  const batch = await submit([request('a'), request('b'), request('c', { temperature: 0 })]);
  await batch.run(3);
  expect(await api().retrieve(batch.id)).toMatchObject({
    processing_status: 'in_progress',
    request_counts: { processing: 3, succeeded: 0 },
    results_url: null,
  });
  await batch.finish();
  expect((await api().retrieve(batch.id)).request_counts).toMatchObject({ processing: 0, succeeded: 1, errored: 2 });
  expect(await results(batch)).toMatchObject([
    { custom_id: 'c', result: { type: 'errored', error: { error: { type: 'invalid_request_error' } } } },
    { custom_id: 'b', result: { type: 'errored', error: { error: { type: 'overloaded_error' } } } },
    { custom_id: 'a', result: { message: { content: [{ text: 'to a' }], usage: { service_tier: 'batch' } } } },
  ]);
  expect(simulator.refused).toMatchObject([{ batch: batch.id, status: 400 }]);
});

test.each([
  ['a bad id', [request('a.pdf')], {}, 400],
  ['a repeated id', [request('a'), request('a')], {}, 400],
  ['no requests', [], {}, 400],
  ['too many requests', abc, { batchRequests: 2 }, 400],
  ['too many bytes', abc, { batchBytes: 100 }, 413],
])('a batch with %s is refused at once', async (_name, requests, limits, status) => {
  Object.assign(simulator.limits, limits);
  await expect(submit(requests)).rejects.toMatchObject({ status });
  expect(simulator.batches).toEqual([]);
});

test('a full queue is a 429 until a batch ends', async () => {
  simulator.limits.queuedRequests = 5;
  const first = await submit();
  await expect(submit()).rejects.toMatchObject({ status: 429 });
  await first.finish();
  expect((await submit()).status).toBe('in_progress');
});

test.each(['expired', 'canceled'])('a batch that is %s keeps its finished part', async (type) => {
  const batch = await submit();
  await batch.run(1);
  if (type === 'expired') await batch.expire();
  else expect(await api().cancel(batch.id)).toMatchObject({ processing_status: 'canceling' });
  await batch.finish();
  expect((await api().retrieve(batch.id)).request_counts).toMatchObject({ succeeded: 1, [type]: 2 });
  expect((await results(batch)).map(({ result }) => result.type)).toEqual([type, type, 'succeeded']);
  expect(simulator.callCount).toBe(1);
});

test('a cut download yields its complete lines, then fails', async () => {
  const batch = await submit();
  await batch.finish();
  simulator.disturbNext('download', { fault: 'cut-in-body' });
  const lines = [];
  await expect(results(batch, lines)).rejects.toThrow(/connection/i);
  expect(lines).toMatchObject([{ custom_id: 'c' }]);
  expect(await results(batch)).toHaveLength(3);
});

test('the SDK’s own retry of a lost reply creates the batch twice', async () => {
  simulator.disturb = () =>
    simulator.batches.length ? undefined : { fault: 'overloaded', retryAfter: 0.001, takesEffect: true };
  await api().create({ requests: abc }, { maxRetries: 1 });
  expect(simulator.batches).toHaveLength(2);
});

test('batches are listed newest first, in pages, both ways', async () => {
  const ids = [];
  for (let count = 0; count < 5; count++) ids.push((await submit()).id);
  const listed = async (query) => {
    const indexes = [];
    for await (const { id } of api().list({ limit: 2, ...query })) indexes.push(ids.indexOf(id));
    return indexes;
  };
  expect(await listed({})).toEqual([4, 3, 2, 1, 0]);
  expect(await listed({ before_id: ids[1] })).toEqual([3, 2, 4]);
});

test('only an ended batch can be deleted, and an archived one has no results', async () => {
  const batch = await submit();
  await expect(api().delete(batch.id)).rejects.toMatchObject({ status: 400 });
  await batch.finish();
  batch.archive();
  expect((await api().retrieve(batch.id)).archived_at).toEqual(expect.any(String));
  await expect(results(batch)).rejects.toMatchObject({ status: 404 });
  await api().delete(batch.id);
  await expect(api().retrieve(batch.id)).rejects.toMatchObject({ status: 404 });
});
