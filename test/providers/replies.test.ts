import { ExactNumber } from '../../shared/json/json.ts';
import { stringifyJson } from '../../shared/json/text.ts';
import { environmentAt, MODELS, modelAt } from '../support/providers.ts';
import { askServerThatSends, KEY, objectOf, open, requestFor, useSimulator } from './fixtures.ts';

const world = useSimulator();

describe.each(Object.keys(MODELS))('%s', (name) => {
  const opening = (more, context = { env: environmentAt(world.simulator, KEY) }) =>
    open(modelAt(world.simulator, name, more), context);

  test('answers, having sent just the body that it previews without a key', async () => {
    const { ask, notices } = await opening({ maxOutputTokens: 500 });
    const reply = await ask('Total: 12');
    expect(reply).toMatchObject({ text: '{"total":12}', finish: 'complete' });
    expect(reply.usage.input).toBeGreaterThan(5);

    const { provider } = await opening({ maxOutputTokens: 500 }, { env: {} });
    // The simulator adds a model that the path names.
    const { model } = MODELS[name];
    expect(world.simulator.calls.map(({ body }) => body)).toEqual([
      { model, ...provider.preview(requestFor('Total: 12')) },
    ]);
    expect(world.simulator.calls[0].user).toBe('Total: 12');
    expect([...world.simulator.refused, ...notices]).toEqual([]);
  });

  test('asks for free text without a schema, and takes no empty text for an answer', async () => {
    const { ask } = await opening();
    world.simulator.reply = ({ user }) => ({ text: user === 'Hello' ? 'Hi' : ' ' });
    expect((await ask('Hello', { schema: undefined, system: '' })).text).toBe('Hi');
    expect(world.simulator.calls[0]).toMatchObject({ system: '', schema: undefined });
    await expect(ask('Hush', { schema: undefined })).rejects.toMatchObject({ action: 'retry', kind: 'empty-reply' });
  });

  test('tells a reply cut at maxOutputTokens, and a refusal, from an answer', async () => {
    const { ask } = await opening({ maxOutputTokens: 20 });
    world.simulator.reply = () => ({ json: { note: 'long '.repeat(100) } });
    expect(await ask()).toMatchObject({ finish: 'truncated', usage: { output: 20 } });
    world.simulator.reply = () => ({ refusal: 'I cannot help.' });
    const text = /google|Gemini/.test(name) ? 'RECITATION' : 'I cannot help.';
    expect(await ask()).toMatchObject({ finish: 'refused', text });
  });
});

test.each([
  ['openai', 'gpt-5.6-luna'],
  ['openai', 'gpt-6-luna'],
  ['anthropic', 'claude-haiku-5-5'],
])('%s %s caches the system text, and never writes a document to the cache', async (name, model) => {
  const { ask } = await world.open(name, { model });
  const system = 'A rule. '.repeat(1000);
  const first = await ask('one '.repeat(3000), { system });
  const second = await ask('two '.repeat(3000), { system });
  expect(first.usage.cacheWrite).toBeGreaterThanOrEqual(2000);
  expect(first.usage.input - first.usage.cacheWrite).toBe(3000);
  expect(second.usage).toMatchObject({ input: first.usage.input, cachedInput: first.usage.cacheWrite, cacheWrite: 0 });
});

test.each(['gpt-4o-mini', 'gpt-5', 'gpt-5.5', 'o3'])('%s is sent nothing that it refuses', async (model) => {
  const { ask } = await world.open('openai', { model, maxOutputTokens: 100 });
  expect((await ask()).finish).toBe('complete');
});

test("Anthropic takes an output cap past the SDK's guard, and a blank earlier reply", async () => {
  const { ask } = await world.open('anthropic', { maxOutputTokens: 64_000 });
  const messages = [
    { role: 'user', content: 'Total: 12' },
    { role: 'assistant', content: '' },
    { role: 'user', content: 'That was no JSON.' },
  ];
  expect((await ask('', { messages })).finish).toBe('complete');
  expect(world.simulator.calls[0].body.max_tokens).toBe(64_000);
});

test('params are passed through, and merge with the output format', async () => {
  await (await world.open('anthropic', { params: { output_config: { effort: 'low' } } })).ask();
  await (await world.open('openrouter', { params: { temperature: 0, provider: { sort: 'price' } } })).ask();
  expect(world.simulator.calls.map(({ body }) => body)).toMatchObject([
    { output_config: { effort: 'low', format: { type: 'json_schema' } } },
    { temperature: 0, provider: { sort: 'price', require_parameters: true } },
  ]);
});

test('a long number in a schema is sent as a number', async () => {
  const rules = { maximum: new ExactNumber('12345678901234567891') };
  const schema = objectOf({ name: 'id', shape: { kind: 'integer', rules }, required: true });
  const { ask, provider } = await world.open('ollama');
  await ask('Id: 1', { schema });
  expect(typeof world.simulator.calls[0].schema.properties.id.maximum).toBe('number');
  expect(stringifyJson(provider.preview(requestFor('', { schema })))).toContain('"maximum":12345678901234567891');
});

test('half a surrogate pair is replaced', async () => {
  await (await world.open('anthropic')).ask('cut \ud83d');
  expect(world.simulator.calls[0].user).toBe('cut \ufffd');
});

test("Gemini's thinking counts as output", async () => {
  expect((await (await world.open('gemini')).ask()).usage.output).toBe(16 + 3);
});

test.each([
  [{ message: { content: 'a' }, finish_reason: 'eos' }, 'a', 'complete'],
  [{ message: { content: [{ type: 'thinking' }, { type: 'text', text: 'a' }] } }, 'a', 'complete'],
  [{ message: { content: null }, finish_reason: 'length' }, '', 'truncated'],
  [{ finish_reason: 'content_filter: SAFETY' }, '', 'refused'],
])('a loose server may send the choice %j, and no usage', async (choice, text, finish) => {
  expect(await askServerThatSends(200, { choices: [choice] })).toEqual({ text, finish, usage: null });
});

test('a reply is kept without its usage when no ledger could hold that', async () => {
  const body = { choices: [{ message: { content: '{}' } }], usage: { prompt_tokens: 2 ** 32 } };
  expect(await askServerThatSends(200, body)).toEqual({ text: '{}', finish: 'complete', usage: null });
});
