import { getEventListeners } from 'node:events';
import { setImmediate as tick } from 'node:timers/promises';
import { readErrorBody } from '../../providers/error-body.ts';
import { startSimulator } from '../simulator/simulator.ts';
import { askServerThatSends, KEY, requestFor, useSimulator } from './fixtures.ts';

const world = useSimulator();
const errorOf = (promise) =>
  promise.then(
    () => Promise.reject(new Error('The call succeeded.')),
    (error) => error,
  );

describe.each(['openai', 'anthropic'])('%s', (name) => {
  test('an overload means waiting as long as the provider says', async () => {
    world.simulator.reply = () => ({ fault: 'overloaded', retryAfter: 7 });
    const error = await errorOf((await world.open(name)).ask());
    expect(error).toMatchObject({ action: 'wait', kind: 'overloaded', retryAfterMs: 7000 });
  });

  test.each([
    [{ model: 'gpt-claude-9' }, 'unknown-model', /gpt-claude-9.*check the model's name/],
    [{ params: { temperature: 0.2 } }, 'bad-parameter', /temperature.*change the model's params/],
    [{ maxOutputTokens: 900_000 }, 'bad-parameter', /900000.*maxOutputTokens/],
  ])('%j fails the job', async (settings, kind, message) => {
    const error = await errorOf((await world.open(name, settings)).ask());
    expect(error).toMatchObject({ action: 'fail-job', kind, message: expect.stringMatching(message) });
  });

  test('a wrong path fails the job', async () => {
    const { ask } = await world.open(name, { baseUrl: `${world.simulator.anthropicUrl}/api` });
    expect(await errorOf(ask())).toMatchObject({ action: 'fail-job', kind: 'wrong-url' });
  });

  test('a stopped server, or one without TLS, is unreachable', async () => {
    const secure = await world.open(name, { baseUrl: world.simulator.openaiUrl.replace('http', 'https') });
    expect(await errorOf(secure.ask())).toMatchObject({ action: 'unreachable', kind: 'tls' });

    const stopped = await startSimulator();
    await stopped.close();
    const error = await errorOf((await world.open(name, { baseUrl: stopped.openaiUrl })).ask());
    expect(error).toMatchObject({ action: 'unreachable', message: expect.stringContaining(stopped.openaiUrl) });
  });

  test('a silent server times out', async () => {
    world.simulator.reply = () => ({ fault: 'hang' });
    const { ask } = await world.open(name, { timeout: '50ms' });
    expect(await errorOf(ask())).toMatchObject({ action: 'retry', kind: 'timeout' });
  });

  test('an abort hangs up, rejects with its reason, and leaves no listener', async () => {
    const { provider } = await world.open(name);
    const controller = new AbortController();
    const reason = new Error('Cancelled.');
    world.simulator.reply = () => {
      controller.abort(reason);
      return { fault: 'hang' };
    };
    expect(await errorOf(provider.complete(requestFor('a'), controller.signal))).toBe(reason);
    expect(getEventListeners(controller.signal, 'abort')).toEqual([]);
    while (world.simulator.aborted === 0) await tick();

    expect(await errorOf(provider.complete(requestFor('b'), controller.signal))).toBe(reason);
    expect(world.simulator.callCount).toBe(1);
  });

  test.each([
    [200, '<html>Welcome</html>', {}, 'retry', 'bad-response'],
    [200, '{"id":', { 'content-type': 'application/json' }, 'retry', 'bad-response'],
    [200, '', {}, 'retry', 'bad-response'],
    [200, { choices: [] }, {}, 'retry', 'bad-response'],
    [200, { error: { code: 402, message: 'Pay up' } }, {}, 'pause', 'no-credit'],
    [200, { type: 'error', error: { type: 'rate_limit_error' } }, {}, 'wait', 'rate-limit'],
    [308, '', { location: '/moved' }, 'fail-job', 'wrong-url'],
    [400, { error: { message: 'Something about this input' } }, {}, 'fail-call', 'bad-request'],
    [400, { error: { code: 'content_filter', param: 'prompt' } }, {}, 'fail-call', 'content-filter'],
    [400, { object: 'error', code: 400, message: 'maximum context length is 9' }, {}, 'fail-call', 'context-overflow'],
    [400, { error: { message: 'Model Not Exist' } }, {}, 'fail-job', 'unknown-model'],
    [403, { error: { code: 403, message: 'Your input was flagged' } }, {}, 'fail-call', 'content-filter'],
    [403, { error: { message: 'Region not supported' } }, {}, 'pause', 'forbidden'],
    [404, { detail: 'Not Found' }, {}, 'fail-job', 'wrong-url'],
    [404, { error: "model 'm' not found" }, {}, 'fail-job', 'unknown-model'],
    [429, [{ error: { code: 429, message: 'Over quota, check your billing details' } }], {}, 'wait', 'rate-limit'],
    [500, { error: { message: 'Context size has been exceeded.' } }, {}, 'fail-call', 'context-overflow'],
    [500, { error: { message: 'No' } }, { 'x-should-retry': 'false' }, 'fail-call', 'server-error'],
  ])('HTTP %i with %j and %j is %s', async (status, body, headers, action, kind) => {
    expect(await errorOf(askServerThatSends(status, body, { provider: name, headers }))).toMatchObject({
      action,
      kind,
    });
  });

  test('a key that the server repeats is hidden, and its words become one short line', async () => {
    const message = `Bad key ${KEY} (sk-ab***89)\n\u001b[2J${'and more '.repeat(200)}`;
    const error = await errorOf(askServerThatSends(401, { error: { message } }, { provider: name }));
    expect(error.message).toMatch(/^[ -~]+Bad key \[key\] \(\[key\]\) [ -~]{1,300}…\): put a valid key in TEST_KEY/);
  });
});

test.each(['error', 'insufficient_system_resource'])(
  'a reply that ends with %s is no answer',
  async (finish_reason) => {
    const error = await errorOf(askServerThatSends(200, { choices: [{ message: { content: '{}' }, finish_reason }] }));
    expect(error.action).toBe('retry');
  },
);

test.each([
  [{ 'retry-after-ms': '250', 'retry-after': '1' }, '', 250],
  [{ 'retry-after': 'Thu, 01 Jan 2015 00:00:00 GMT' }, '', 0],
  [{}, 'Please try again in 1m2.5s.', 62_500],
  [{ 'retry-after': 'soon' }, '', undefined],
])('the wait of %j and %j is %p', async (headers, message, wait) => {
  expect((await errorOf(askServerThatSends(429, { error: { message } }, { headers }))).retryAfterMs).toBe(wait);
});

test.each([
  ['a code that is an object', '{"error": {"code": {"toString": null}}}'],
  ['errors within errors', `${'{"error":'.repeat(20_000)}1${'}'.repeat(20_000)}`],
  ['a deep request id', `{"request_id": ${'['.repeat(20_000)}${']'.repeat(20_000)}}`],
])('with %s, an error is still classified', async (_, body) => {
  const errorFrom = (provider) =>
    errorOf(askServerThatSends(429, body, { provider, headers: { 'content-type': 'application/json' } }));
  expect(await errorFrom('google')).toMatchObject({ action: 'wait', kind: 'rate-limit' });
  // The SDK gives up on a deep body before tercet sees the status.
  expect((await errorFrom('openai-compatible')).kind).toBe(body.length > 100 ? 'bad-response' : 'rate-limit');
});

test('a delay too large to be a number asks for no wait', () => {
  const waitFor = (retryDelay) => readErrorBody(429, { error: { details: [{ retryDelay }] } }).retryAfterMs;
  expect([waitFor('1.5s'), waitFor('1e308s')]).toEqual([1500, undefined]);
});
