import { sending, signal, useBatches } from '../batches/fixtures.ts';

const world = useBatches('openai');
const failureOf = async ({ id }) => (await world.api.poll(id, signal)).failure;
const fileNames = () => [...world.simulator.files.values()].map(({ filename }) => filename);

test('a batch is queued until it is validated', async () => {
  expect(await world.api.poll((await world.submit()).id, signal)).toEqual({ state: 'queued' });
});

test('the cap on enqueued tokens shows late, with its size', async () => {
  world.simulator.limits.enqueuedTokens = 5;
  const refused = await world.finished();
  expect(await world.api.poll(refused.id, signal)).toMatchObject({
    state: 'ended',
    failure: { action: 'wait', kind: 'batch-queue-full', message: expect.stringContaining('Limit: 5 enqueued') },
  });
  expect(await world.read(refused.id)).toEqual([]);
});

test('the limit on creations in an hour is a full queue', async () => {
  world.simulator.limits.batchesPerHour = 1;
  await world.submit();
  await expect(world.submit()).rejects.toMatchObject({ action: 'wait', kind: 'batch-queue-full' });
});

test('too many requests are a batch too large', async () => {
  world.simulator.limits.batchRequests = 2;
  expect(await failureOf(await world.finished())).toMatchObject({ kind: 'batch-too-large' });
});

test('a model without batches is told apart', async () => {
  await world.reopen({ model: 'gpt-5.3-chat-latest' });
  expect(await failureOf(await world.finished())).toMatchObject({ kind: 'batch-unsupported' });
});

test("any other refusal of the file carries the provider's words", async () => {
  const { prepared, create } = await world.prepare(['a']);
  const file = world.simulator.files.get(prepared.id);
  file.content += file.content;
  const id = await create();
  await world.simulator.batches[0].finish();
  expect((await failureOf({ id })).message).toContain('custom_id for this request is a duplicate');
});

test('a failed batch that has results is no refusal', async () => {
  const { batch } = await world.finished();
  await world.serve(sending(200, { ...batch.toJSON(), status: 'failed' }));
  expect(await world.api.poll(batch.id, signal)).toEqual({ state: 'ended' });
});

test('a file that cannot be found yet is waited for', async () => {
  world.simulator.lag.files = 1;
  const { create } = await world.prepare();
  await expect(create()).rejects.toMatchObject({ action: 'wait', kind: 'file-not-ready' });
  expect(await create()).toBe(world.simulator.batches[0].id);
  expect(world.simulator.requests['upload-file']).toBe(1);
});

test('a file that is gone is uploaded once more, and its batch is still found', async () => {
  const { create, find } = await world.prepare();
  world.simulator.files.clear();
  world.simulator.lag.files = 1;
  await expect(create()).rejects.toMatchObject({ action: 'wait' });
  const id = await create();
  expect(await find()).toEqual([{ id, proved: true }]);
  expect(world.simulator.requests['upload-file']).toBe(2);
});

test('a batch that is finalizing needs no cancel', async () => {
  const { id, batch } = await world.submit();
  await batch.run(3);
  await world.api.cancel(id, signal);
  expect(batch.status).toBe('finalizing');
});

test('the errors are read when the replies were deleted', async () => {
  world.simulator.reply = ({ user }) => (user === 'b' ? { fault: 'server-error' } : { text: user });
  const { id, batch } = await world.finished();
  world.simulator.files.delete(batch.toJSON().output_file_id);
  expect(await world.outcomes(id)).toEqual(['retry server-error']);
});

test("cleaning up deletes a submission's files, orphans too, and no others", async () => {
  const other = await world.prepare();
  const { submission, path, id, batch } = await world.submit();
  world.simulator.disturbNext('upload-file', { fault: 'cut', takesEffect: true });
  await expect(world.api.prepare(submission, path, signal)).rejects.toMatchObject({ action: 'retry' });
  await batch.run(1);
  await batch.expire();
  expect(fileNames()).toHaveLength(5);

  world.simulator.disturbNext('delete-file', { fault: 'cut', takesEffect: true });
  await expect(world.api.cleanUp(submission, id, signal)).rejects.toMatchObject({ action: 'retry' });
  await world.api.cleanUp(submission, id, signal);
  await world.api.cleanUp(submission, id, signal);
  expect(fileNames()).toEqual([`tercet-${other.submission.nonce}.jsonl`]);
  await world.api.cleanUp(other.submission, undefined, signal);
  expect(fileNames()).toEqual([]);
});
