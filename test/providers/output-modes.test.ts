import { invoice, objectOf, requestFor, useSimulator } from './fixtures.ts';

const world = useSimulator();
const modeOf = ({ schema, body }) => (schema ? 'schema' : body.response_format ? 'json' : 'prompt');
const modesAsked = () => world.simulator.calls.map(modeOf);
const refusing =
  (...modes) =>
  (call) =>
    modes.includes(modeOf(call)) ? { fault: 'schema-refused' } : { text: '{}' };

test.each([
  ['openai', undefined, 'schema', false],
  ['openai', 'json', 'json', true],
  ['openai', 'prompt', 'prompt', true],
  ['anthropic', undefined, 'schema', false],
  ['anthropic', 'json', 'prompt', true],
  ['openai-compatible', undefined, 'schema', true],
  ['gemini', undefined, 'schema', true],
  ['deepseek', undefined, 'json', true],
  ['ollama', undefined, 'schema', true],
  ['openrouter', undefined, 'schema', true],
])('%s set to %s asks in mode %s; schema in the prompt: %s', async (name, structuredOutput, mode, shown) => {
  await (await world.open(name, { structuredOutput })).ask();
  expect(modesAsked()).toEqual([mode]);
  expect(world.simulator.calls[0].system.includes('"total"')).toBe(shown);
  expect(world.simulator.calls[0].system).toMatch(/^Extract the invoice\./);
});

test.each([
  ['openai', 'json'],
  ['anthropic', 'prompt'],
])('%s falls back to %s once for many calls in flight, and remembers', async (name, next) => {
  const { ask, notices, provider } = await world.open(name);
  world.simulator.reply = refusing('schema');
  await Promise.all(Array.from({ length: 20 }, (_, index) => ask(`Document ${index}`)));
  expect(modesAsked().filter((mode) => mode !== 'schema')).toEqual(Array(20).fill(next));

  world.simulator.calls.length = 0;
  await ask('Later', { schema: structuredClone(invoice) });
  expect(world.simulator.calls.map(({ body }) => body)).toEqual([provider.preview(requestFor('Later'))]);
  expect(modesAsked()).toEqual([next]);
  expect(notices).toEqual([expect.stringContaining(`Using structuredOutput: ${next}`)]);
});

test.each(['openai', 'anthropic'])("%s shows the schema to a model that is not the vendor's", async (name) => {
  const { provider } = await world.open(name, { model: 'gpt-oss-20b' });
  expect(JSON.stringify(provider.preview(requestFor('')))).toContain('must fit this JSON Schema');
});

test('the refusal of one schema leaves the others enforced', async () => {
  const { ask } = await world.open('openai');
  world.simulator.reply = refusing('schema');
  await ask();
  world.simulator.reply = refusing();
  await ask('Name: A', { schema: objectOf({ name: 'name', shape: { kind: 'string' }, required: true }) });
  expect(modesAsked()).toEqual(['schema', 'json', 'schema']);
});

test('a server that refuses every mode fails the job', async () => {
  world.simulator.reply = refusing('schema', 'json', 'prompt');
  await expect((await world.open('openai')).ask()).rejects.toMatchObject({ action: 'fail-job' });
  expect(modesAsked()).toEqual(['schema', 'json', 'prompt']);
});

test('a schema beyond the dialect is never sent to be enforced', async () => {
  const node = { kind: 'ref', name: 'Node' };
  const children = { name: 'children', shape: { kind: 'list', item: node }, required: true };
  const schema = { root: objectOf(children).root, definitions: { Node: objectOf(children).root } };
  const { ask, notices } = await world.open('anthropic');
  await ask('A tree', { schema });
  await ask('Another', { schema: structuredClone(schema) });
  expect(modesAsked()).toEqual(['prompt', 'prompt']);
  expect(world.simulator.refused).toEqual([]);
  expect(notices).toEqual([expect.stringMatching(/cannot enforce.*structuredOutput: prompt/)]);
});
