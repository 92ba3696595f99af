import { getEventListeners } from 'node:events';
import { HTTP_PROVIDERS } from '../../../providers/registry.ts';
import { ExactNumber } from '../../../shared/json/json.ts';
import { CallError } from '../../../shared/models/call.ts';
import { open, requestFor } from '../fixtures.ts';
import { sending, signal, useBatches } from './fixtures.ts';

const REFUSED = new CallError('fail-job', 'schema-refused', 'Refused.');

test.each([...HTTP_PROVIDERS, 'mock'])('%s has a batch API only if it says so', async (provider) => {
  const rest = provider === 'mock' ? { replies: [] } : { baseUrl: 'http://127.0.0.1:1' };
  const { batches } = (await open({ provider, model: 'm', ...rest })).provider;
  const expected = ['openai', 'anthropic', 'google', 'azure'].includes(provider);
  expect(batches !== undefined).toBe(expected);
});

describe.each(['openai', 'anthropic'])('the results of a batch at %s', (provider) => {
  const world = useBatches(provider);
  /** What holds the text of a batch's replies. */
  const replyFile = (batch) =>
    provider === 'openai' ? world.simulator.files.get(batch.toJSON().output_file_id) : batch;

  test('are those of live calls, from the same bodies', async () => {
    const texts = ['Total: 12', 'two\nlines\r\u2028"quoted"', `${'é😀'.repeat(40_000)}`];
    const { ask } = await world.reopen({ maxOutputTokens: 60_000 });
    const { id, ids, batch, mode } = await world.submit(texts);
    expect(mode).toBe('schema');
    await batch.run(1);
    expect(await world.api.poll(id, signal)).toEqual({ state: 'processing' });
    await batch.finish();
    expect(await world.api.poll(id, signal)).toEqual({ state: 'ended' });

    const results = await world.read(id);
    expect(results.map(({ result }) => result.text)).toEqual(texts);
    for (const [index, text] of texts.entries()) {
      const { usage, ...live } = await ask(text);
      const { input, output } = usage;
      expect(results[index]).toMatchObject({ id: ids[index], result: { ...live, usage: { input, output } } });
    }
    const bodies = world.simulator.calls.map(({ body }) => body);
    expect(bodies.slice(0, 3)).toEqual(bodies.slice(3));
    expect(await world.read(id)).toEqual(results);
    expect(world.simulator.refused).toEqual([]);
    expect(getEventListeners(signal, 'abort')).toEqual([]);
  });

  test('come from lines that keep long numbers', async () => {
    await world.reopen({ params: { seed: new ExactNumber('12345678901234567890') } });
    expect(world.api.line('a', requestFor('a')).text).toContain('"seed":12345678901234567890');
  });

  test.each([
    [{ truncated: '{"tot' }, { finish: 'truncated' }],
    [{ refusal: 'No.' }, { finish: 'refused', text: 'No.' }],
  ])('include %j, with its usage', async (answer, expected) => {
    world.simulator.reply = () => answer;
    const [{ result }] = await world.read((await world.finished(['a'])).id);
    expect(result).toMatchObject({ ...expected, usage: { input: expect.any(Number) } });
  });

  test.each([
    ['rate-limit', /rate limit/i],
    ['overloaded', /overloaded\)|server is overloaded/i],
    ['server-error', /internal server error|had an error while/i],
    ['no-credit', /balance is too low|no credits remaining/],
    ['spend-limit', /reached its/],
    ['revoked-key', /x-api-key|Incorrect API key/],
    ['context-overflow', /\d+ tokens/],
    ['request-too-large', /allowed number of bytes|Requested 45000/],
  ])('judge %s as a live call does', async (fault, words) => {
    world.simulator.reply = () => ({ fault });
    const { ask } = await world.reopen();
    const { action, kind } = await ask().catch((error) => error);
    const { id } = await world.finished(['a']);
    expect(await world.api.poll(id, signal)).toEqual({ state: 'ended' });
    const [{ result }] = await world.read(id);
    expect(result).toMatchObject({ name: 'CallError', action, kind, message: expect.stringMatching(words) });
  });

  test('name a refused parameter', async () => {
    await world.reopen({ params: { temperature: 0.2 } });
    const [{ result }] = await world.read((await world.finished(['a'])).id);
    expect(result).toMatchObject({ action: 'fail-job', kind: 'bad-parameter' });
    expect(result.message).toContain('temperature');
  });

  test('count an empty reply as a failure only where it is free text', async () => {
    world.simulator.reply = () => ({ text: ' ' });
    const { id, mode } = await world.finished(['a'], { schema: undefined });
    const [{ result }] = await world.read(id);
    expect(world.api.check(result, mode)).toMatchObject({ action: 'retry', kind: 'empty-reply' });
    expect(world.api.check(result, 'schema')).toBe(result);
  });

  test('lead from a refused schema to the next mode', async () => {
    world.simulator.reply = ({ schema, user }) => (schema ? { fault: 'schema-refused' } : { text: user });
    const { notices } = await world.reopen();
    const first = await world.finished(['a', 'b']);
    for (const { result } of await world.read(first.id)) {
      expect(result.kind).toBe('schema-refused');
      expect(await world.api.fallBack(structuredClone(requestFor('a')), first.mode, result, signal)).toBe(true);
    }
    const second = await world.finished(['a']);
    expect(second.mode).toBe(provider === 'openai' ? 'json' : 'prompt');
    expect(await world.outcomes(second.id)).toEqual(['a']);
    expect(notices).toHaveLength(1);
    expect(await world.api.fallBack(requestFor('a'), 'prompt', REFUSED, signal)).toBe(false);
  });

  test('do not lead a fresh process back to a stronger mode', async () => {
    expect(await world.api.fallBack(requestFor('a'), 'json', REFUSED, signal)).toBe(true);
    expect(world.api.line('a', requestFor('a')).mode).toBe('prompt');
  });

  test('keep the finished part of an expired batch', async () => {
    const { id, batch } = await world.submit();
    await batch.run(1);
    await batch.expire();
    expect(await world.api.poll(id, signal)).toEqual({ state: 'ended' });
    expect(await world.outcomes(id)).toEqual(['a', 'retry expired', 'retry expired']);
  });

  test('keep the finished part of a cancelled batch', async () => {
    const { id, batch } = await world.submit();
    await batch.run(2);
    await world.api.cancel(id, signal);
    await world.api.cancel(id, signal);
    expect(await world.api.poll(id, signal)).toEqual({ state: 'processing' });
    await batch.finish();
    await world.api.cancel(id, signal);
    expect(await world.outcomes(id)).toEqual(['a', 'b', 'retry cancelled']);
  });

  test('pass on repeated and unknown lines', async () => {
    const { id, ids, batch } = await world.submit();
    await batch.finish({ missing: 1, repeated: 1, unknown: 1 });
    expect((await world.read(id)).map(({ id }) => id)).toEqual([
      ids[1],
      ids[2],
      ids[2],
      expect.stringMatching(/^unknown/),
    ]);
  });

  test('skip broken lines, and read a last one without a newline', async () => {
    const { id, batch } = await world.finished();
    const file = replyFile(batch);
    const [c, b, a] = file.content.split('\n');
    file.content = [c.slice(0, 80), '', 'null', '{}', `${b.replace(/"choices"|"content"/, '"other"')}\r`, a].join('\n');
    expect(await world.outcomes(id)).toEqual(['a', 'retry bad-response']);
  });

  test('are none once archived, or when the batch is gone', async () => {
    const { id, batch } = await world.finished();
    batch.archive();
    expect(await world.read(id)).toEqual([]);
    expect(await world.read('other')).toEqual([]);
    await expect(world.api.poll('other', signal)).rejects.toMatchObject({ kind: 'batch-gone' });
    await world.api.cancel('other', signal);
  });

  test.each(['<h1>Not Found</h1>', { error: { type: 'invalid_request_error', message: 'Invalid URL (GET /x)' } }])(
    'are not gone for a 404 that says %j',
    async (body) => {
      await world.serve(sending(404, body));
      await expect(world.api.poll('id', signal)).rejects.toMatchObject({ kind: 'wrong-url' });
      await expect(world.read('id')).rejects.toMatchObject({ kind: 'wrong-url' });
    },
  );

  test('cannot be read before the end', async () => {
    await expect(world.read((await world.submit()).id)).rejects.toMatchObject({ kind: 'batch-not-ended' });
  });

  test.each([
    ['cut', 'connection-lost'],
    ['cut-in-body', 'connection-lost'],
    ['gateway-html', 'server-error'],
    ['error-in-200', 'bad-response'],
  ])('fail on %s in the download, and can be read again', async (fault, kind) => {
    const { id } = await world.finished();
    world.simulator.disturbNext('download', { fault });
    await expect(world.read(id)).rejects.toMatchObject({ action: 'retry', kind });
    expect(await world.outcomes(id)).toEqual(['a', 'b', 'c']);
  });

  describe('from a download that stalls', () => {
    let hungUp: Promise<unknown>;
    beforeEach(async () => {
      const { batch } = await world.finished();
      const { content } = replyFile(batch);
      await world.serve((request, response) => {
        if (!/(content|results)$/.test(request.url)) return sending(200, batch)(request, response);
        hungUp = new Promise((resolve) => response.on('close', resolve));
        response.write(content);
      });
    });

    test('arrive as they come, and the connection closes when the reader leaves', async () => {
      const lines = world.api.results('id', signal);
      expect((await lines.next()).value.result.text).toBe('c');
      await lines.return();
      await hungUp;
    });

    test('end with the reason of an abort', async () => {
      const controller = new AbortController();
      const lines = world.api.results('id', controller.signal);
      for (const _ of 'abc') await lines.next();
      const next = lines.next();
      controller.abort('stopped');
      await expect(next).rejects.toBe('stopped');
      await hungUp;
    });
  });
});
