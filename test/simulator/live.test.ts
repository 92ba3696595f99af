import { anthropic, openai, simulator, useSimulator } from './clients.ts';
import { startSimulator } from './simulator.ts';

useSimulator();

const messages = [{ role: 'user', content: 'An invoice' }];
const chat = (params = {}, options = {}) =>
  openai.chat.completions.create({ model: 'gpt-5.6-luna', messages, ...params }, options);
const claude = (params = {}, options = {}) =>
  anthropic.messages.create({ model: 'claude-haiku-5-5', max_tokens: 1000, messages, ...params }, options);
const compatible = (flavour, params = {}) =>
  openai
    .withOptions({ baseURL: simulator.compatibleUrl(flavour) })
    .chat.completions.create({ model: 'any', messages, ...params });
const saying = (text) => expect.stringContaining(text);
const schema = { type: 'object', properties: { a: { type: 'number' } }, required: ['a'], additionalProperties: false };
const response_format = { type: 'json_schema', json_schema: { name: 'a', schema, strict: true } };
const shared = 'x'.repeat(8000);

describe('answers', () => {
  test('come in each provider’s form, and the calls are recorded alike', async () => {
    simulator.reply = () => ({ json: { a: 1 } });
    const completion = await chat({
      messages: [{ role: 'developer', content: 'Rules' }, ...messages],
      response_format,
    });
    const message = await claude({ system: 'Rules', output_config: { format: { type: 'json_schema', schema } } });
    expect(completion.choices[0]).toMatchObject({ message: { content: '{"a":1}' }, finish_reason: 'stop' });
    expect(message.content).toMatchObject([{ type: 'thinking' }, { type: 'text', text: '{"a":1}' }]);
    const call = { system: 'Rules', user: 'An invoice', messages: [{ role: 'user' }], schema, answered: true };
    expect(simulator.calls).toMatchObject([
      { ...call, provider: 'openai', usage: { output: completion.usage.completion_tokens } },
      { ...call, provider: 'anthropic', usage: { output: message.usage.output_tokens } },
    ]);
  });

  test('can be refusals or truncated', async () => {
    simulator.reply = () => ({ refusal: 'No' });
    expect((await chat()).choices[0].message).toMatchObject({ content: null, refusal: 'No' });
    expect(await claude()).toMatchObject({ content: [], stop_reason: 'refusal', stop_details: { explanation: 'No' } });
    simulator.reply = () => ({ truncated: '{"a' });
    expect((await chat()).choices[0]).toMatchObject({ message: { content: '{"a' }, finish_reason: 'length' });
    expect(await claude()).toMatchObject({ stop_reason: 'max_tokens' });
  });

  test('stop at the output cap, which thinking can use up', async () => {
    simulator.reply = () => ({ text: 'abcdefghijkl' });
    const capped = async (model) => (await chat({ model, max_completion_tokens: 2 })).choices[0];
    expect(await capped('gpt-4o')).toMatchObject({ message: { content: 'abcdefgh' }, finish_reason: 'length' });
    expect(await capped('gpt-6-luna')).toMatchObject({ message: { content: '' }, finish_reason: 'length' });
  });
});

describe('the prompt cache', () => {
  const details = async (system, document, params) => {
    const turns = [
      { role: 'system', content: [{ type: 'text', text: shared, ...system }] },
      { role: 'user', content: document },
    ];
    return (await chat({ messages: turns, ...params })).usage.prompt_tokens_details;
  };

  test('is automatic and free to write on older OpenAI models', async () => {
    expect(await details({}, 'one', { model: 'gpt-4o' })).toEqual({ cached_tokens: 0 });
    expect(await details({}, 'two', { model: 'gpt-4o' })).toEqual({ cached_tokens: 2000 });
  });

  test('bills each whole prompt as a write on recent ones, unless told where to stop', async () => {
    await details({}, 'one', {});
    expect(await details({}, 'two', {})).toEqual({ cached_tokens: 0, cache_write_tokens: 2001 });
    const mode = { mode: 'explicit' };
    const explicit = (document) => details({ prompt_cache_breakpoint: mode }, document, { prompt_cache_options: mode });
    expect(await explicit('one')).toEqual({ cached_tokens: 0, cache_write_tokens: 2000 });
    expect(await explicit('two')).toEqual({ cached_tokens: 2000, cache_write_tokens: 0 });
  });

  test('is opt-in at Anthropic, has a minimum, and is left out of input_tokens', async () => {
    const system = [{ type: 'text', text: shared, cache_control: { type: 'ephemeral' } }];
    expect((await claude({ system: shared })).usage).toMatchObject({ input_tokens: 2003 });
    expect((await claude({ system })).usage).toMatchObject({ input_tokens: 3, cache_creation_input_tokens: 2000 });
    expect((await claude({ system })).usage).toMatchObject({ input_tokens: 3, cache_read_input_tokens: 2000 });
    expect((await claude({ system, model: 'claude-haiku-4-5' })).usage).toMatchObject({ input_tokens: 2003 });
  });
});

describe('refusals', () => {
  test.each([
    [{ model: 'gpt-9' }, { status: 404, code: 'model_not_found' }],
    [{ model: 'gpt-5-pro' }, { status: 404, message: saying('v1/responses') }],
    [{ max_tokens: 100 }, { status: 400, code: 'unsupported_parameter', param: 'max_tokens' }],
    [{ temperature: 0 }, { status: 400, param: 'temperature' }],
    [{ n: 1 }, { status: 400, param: 'n' }],
    [{ top_k: 1 }, { status: 400, code: 'unknown_parameter', param: 'top_k' }],
    [
      { model: 'gpt-6-astra', reasoning_effort: 'none' },
      { status: 400, param: 'reasoning_effort' },
    ],
    [
      { model: 'gpt-4o', max_tokens: 20_000 },
      { status: 400, param: 'max_tokens' },
    ],
    [{ model: 'gpt-5.4', prompt_cache_options: { mode: 'explicit' } }, { param: 'prompt_cache_options' }],
    [{ response_format: { type: 'json_object' } }, { status: 400, message: saying("the word 'json'") }],
    [{ response_format: { type: 'json_schema', json_schema: { name: 'a b', schema } } }, { message: saying('name') }],
  ])('OpenAI refuses %j', async (params, error) => {
    await expect(chat(params)).rejects.toMatchObject({ ...error, requestID: saying('req_') });
    expect(simulator).toMatchObject({ calls: [], refused: [{ provider: 'openai' }] });
  });

  test.each([
    { temperature: 0, reasoning_effort: 'none' },
    { model: 'gpt-4o-2024-08-06', temperature: 0, max_tokens: 100, n: 1 },
    { response_format: { type: 'json_object' }, messages: [{ role: 'user', content: 'As Json' }] },
  ])('OpenAI takes %j', async (params) => {
    expect((await chat(params)).choices[0].message.content).toBe('ok');
  });

  test.each([
    [{ model: 'claude-haiku-9' }, 404, 'model'],
    [{ temperature: 1, model: 'claude-haiku-4-5' }, 400, 'temperature'],
    [{ max_tokens: undefined }, 400, 'max_tokens'],
    [{ max_tokens: 200_000 }, 400, 'maximum allowed'],
    [{ seed: 1 }, 400, 'seed: Extra inputs'],
    [{ thinking: { type: 'enabled' } }, 400, 'thinking'],
    [{ thinking: { type: 'disabled' }, model: 'claude-opus-5-5' }, 400, 'thinking'],
    [{ messages: [...messages, { role: 'assistant', content: '{' }] }, 400, 'prefill'],
    [{ messages: [{ role: 'user', content: ' ' }] }, 400, 'non-whitespace'],
    [{ system: Array(5).fill({ type: 'text', text: 'a', cache_control: { type: 'ephemeral' } }) }, 400, 'maximum of 4'],
  ])('Anthropic refuses %j', async (params, status, words) => {
    await expect(claude(params)).rejects.toMatchObject({ status, apiMessage: saying(words) });
    expect(simulator).toMatchObject({ calls: [], refused: [{ provider: 'anthropic', status }] });
  });

  test('both refuse a wrong key', async () => {
    simulator.apiKey = 'another';
    await expect(chat()).rejects.toMatchObject({ status: 401, code: 'invalid_api_key' });
    await expect(claude()).rejects.toMatchObject({ status: 401, type: 'authentication_error' });
  });

  test('both refuse what is too long', async () => {
    const long = [{ role: 'user', content: shared.repeat(101) }];
    await expect(chat({ model: 'gpt-4o', messages: long })).rejects.toMatchObject({ code: 'context_length_exceeded' });
    await expect(claude({ model: 'claude-haiku-4-5', messages: long })).rejects.toThrow('202000 tokens > 200000');
    simulator.limits.requestBytes = 10;
    await expect(claude()).rejects.toMatchObject({ status: 413 });
  });
});

describe('faults', () => {
  test.each([
    ['rate-limit', { status: 429, code: 'rate_limit_exceeded' }, { status: 429, type: 'rate_limit_error' }],
    ['overloaded', { status: 503, code: 'server_is_overloaded' }, { status: 529, type: 'overloaded_error' }],
    ['server-error', { status: 500 }, { status: 500, type: 'api_error' }],
    ['gateway-html', { status: 502, message: saying('<html>') }, { status: 502 }],
    ['no-credit', { status: 429, type: 'insufficient_quota' }, { status: 400, message: saying('credit balance') }],
    ['spend-limit', { code: 'project_spend_limit_exceeded' }, { errorCode: 'enforced_spend_limit_reached' }],
    ['revoked-key', { status: 401 }, { status: 401 }],
    ['context-overflow', { code: 'context_length_exceeded' }, { message: saying('prompt is too long') }],
    ['request-too-large', { status: 429, message: saying('Request too large') }, { status: 413 }],
    ['schema-refused', { status: 400, param: 'response_format' }, { status: 400, message: saying('too complex') }],
    ['cut', { message: saying('Connection') }, { message: saying('Connection') }],
    ['cut-in-body', { message: 'terminated' }, { message: expect.stringMatching(/connection/i) }],
  ])('%s', async (fault, fromOpenAi, fromAnthropic) => {
    simulator.reply = () => ({ fault });
    await expect(chat()).rejects.toMatchObject(fromOpenAi);
    await expect(claude()).rejects.toMatchObject(fromAnthropic);
    expect(simulator).toMatchObject({ calls: [{ answered: false }, { answered: false }], inFlight: 0, aborted: 0 });
  });

  test('Retry-After is sent, and repeats are numbered', async () => {
    simulator.reply = ({ repeat }) => (repeat === 0 ? { fault: 'rate-limit', retryAfter: 7 } : { text: 'now' });
    expect((await chat().catch((error) => error)).headers.get('retry-after')).toBe('7');
    expect((await chat()).choices[0].message.content).toBe('now');
  });

  test('an error in the script is not lost', async () => {
    simulator.reply = () => JSON.parse('{');
    await expect(chat()).rejects.toMatchObject({ status: 500 });
    await expect(simulator.close()).rejects.toThrow('JSON');
  });
});

describe('calls in flight', () => {
  test('are held by the script, and counted when their client hangs up', async () => {
    let release: (answer: unknown) => void;
    const held = new Promise((resolve) => (release = resolve));
    simulator.reply = ({ provider }) => (provider === 'anthropic' ? { fault: 'hang' } : held);
    const controller = new AbortController();
    const { signal } = controller;
    const abandoned = Promise.allSettled([chat({}, { signal }), claude({}, { signal })]);
    const kept = chat().then(({ choices }) => choices[0].message.content);
    await simulator.until(() => simulator.inFlight === 3);
    controller.abort();
    await abandoned;
    await simulator.until(() => simulator.aborted === 2);
    release({ text: 'late' });
    expect(await kept).toBe('late');
    expect(simulator).toMatchObject({ inFlight: 0, peakInFlight: 3, aborted: 2 });
    expect(simulator.calls.filter(({ answered }) => answered)).toHaveLength(1);
  });

  test('wait out their latency, and can be counted without being kept', async () => {
    const slow = await startSimulator({ latency: 60_000, keepCalls: false });
    const call = openai.withOptions({ baseURL: slow.openaiUrl }).chat.completions.create({ model: 'gpt-4o', messages });
    const failure = call.catch((error) => error.message);
    await slow.until(() => slow.inFlight);
    await slow.close();
    expect(await failure).toMatch('Connection error');
    expect(slow).toMatchObject({ calls: [], callCount: 1 });
  });
});

describe('compatible endpoints', () => {
  test('generic takes any key, model and field, but has no batches', async () => {
    simulator.apiKey = 'another';
    await compatible('generic', { top_k: 1, response_format });
    expect(simulator.calls).toMatchObject([{ provider: 'compatible', model: 'any', schema }]);
    const batches = openai.withOptions({ baseURL: simulator.compatibleUrl() }).batches;
    await expect(batches.list()).rejects.toMatchObject({ status: 404 });
  });

  test('Gemini hides its errors in an array, and its thinking in the total', async () => {
    await expect(compatible('gemini', { prompt_cache_key: 'a' })).rejects.toThrow('400 status code (no body)');
    expect((await compatible('gemini')).usage).toEqual({ prompt_tokens: 3, completion_tokens: 1, total_tokens: 20 });
  });

  test('DeepSeek takes no schema, and has its own status for no balance', async () => {
    await expect(compatible('deepseek', { response_format })).rejects.toThrow('unavailable now');
    expect((await compatible('deepseek')).usage.prompt_cache_hit_tokens).toBe(0);
    simulator.reply = () => ({ fault: 'no-credit' });
    await expect(compatible('deepseek')).rejects.toMatchObject({ status: 402 });
  });

  test('Ollama silently drops the start of a long prompt', async () => {
    const { usage } = await compatible('ollama', { messages: [{ role: 'user', content: `<${shared.repeat(3)}>` }] });
    expect(usage.prompt_tokens).toBe(2048);
    expect(simulator.calls[0].user).toMatch(/^x+>$/);
  });

  test('OpenRouter can fail with a 200', async () => {
    simulator.reply = () => ({ fault: 'error-in-200' });
    expect(await compatible('openrouter')).toEqual({ error: expect.objectContaining({ code: 502 }) });
  });
});
