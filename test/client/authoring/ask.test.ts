import { generateDesign } from '../../../client/authoring/design.ts';
import { writeExample } from '../../../client/authoring/example.ts';
import { completeChoice } from '../../../client/authoring/hosted.ts';
import { yamlOf } from '../../../client/authoring/schema/write-yaml.ts';
import { startSimulator } from '../../simulator/simulator.ts';
import { field, LEASE, LEASE_YAML } from '../../support/designs.ts';
import { afterTest, folderWith } from '../../support/project.ts';

const UNSOUND = { json: { entities: [{ name: 'A', fields: [field('b', 'entity', { entity: 'B' })] }] } };

/** A pipeline whose two models give these replies, one after another. Its first step's schema is not written yet. */
async function asking(replies, files = {}) {
  const simulator = await startSimulator({ reply: () => replies.shift() });
  afterTest(() => simulator.close());
  const { folder, write } = folderWith({ '.env': 'OWN_KEY=secret', ...files });
  const models = {
    gpt: { provider: 'openai', model: 'gpt-5.6-luna', baseUrl: simulator.openaiUrl, apiKeyEnv: 'OWN_KEY' },
    claude: { provider: 'anthropic', model: 'claude-haiku-5-5', baseUrl: simulator.anthropicUrl, apiKeyEnv: 'OWN_KEY' },
  };
  const steps = [
    { name: 'first', type: 'extract', schema: './schema.yaml' },
    { name: 'second', type: 'extract', schema: { total: 'number' }, models: 'claude', many: true },
  ];
  const notices = [];
  const pipeline = write('p.yaml', { name: 'x', models, steps });
  return { simulator, folder, notices, options: { pipeline, onNotice: (message) => notices.push(message) } };
}

test.each(['gpt', 'claude'])('%s is asked through faults, and again for an unsound design', async (model) => {
  const replies = [{ fault: 'server-error' }, { fault: 'rate-limit', retryAfter: 0.01 }, UNSOUND, { json: LEASE }];
  const { simulator, folder, options } = await asking(replies, { 'a.txt': 'Rent 900' });

  expect(yamlOf(await generateDesign('leases', [folder], { ...options, model }))).toBe(LEASE_YAML);

  const last = simulator.calls.at(-1);
  expect(last.model).toContain(model);
  expect(last.user).toBe('# What the user wants\nleases\n\n# Sample documents\n<document>\nRent 900\n</document>');
  expect(last.messages.at(-1).text).toContain('no entity is named "B"');
});

test.each([
  [[UNSOUND, UNSOUND, UNSOUND], /None of 3 replies was valid.*no entity is named "B"/s],
  [[{ refusal: 'No' }], /refused/],
  [[{ truncated: '{' }], /cut off/],
  [[{ fault: 'revoked-key' }], /OWN_KEY/],
])('asking ends with the cause: %#', async (replies, cause) => {
  const { options } = await asking(replies);
  await expect(generateDesign('leases', [], options)).rejects.toThrow(cause);
  expect(replies).toEqual([]);
});

test('only a few samples are sent, and of a long one its start and end', async () => {
  const files = Object.fromEntries([2, 3, 4, 5, 6].map((at) => [`${at}.txt`, `Lease ${at}`]));
  const long = `Start ${'word '.repeat(50_000)} end`;
  const { simulator, folder, options, notices } = await asking([{ json: LEASE }], { '1.txt': long, ...files });

  await generateDesign('leases', [folder], options);

  const [{ user }] = simulator.calls;
  expect(user).toMatch(/Start word.*\[…\].*word {2}end.*Lease 5\n<\/document>$/s);
  expect(user.length).toBeLessThan(20_000);
  expect(notices.join('\n')).toMatch(/first 5 documents.*1.txt is long/s);
});

test("an example is asked of its step's model until it fits", async () => {
  const replies = [{ json: [{ total: 'many' }] }, { json: [{ total: 5 }] }];
  const { simulator, options } = await asking(replies, { 'schema.yaml': 'a: string' });
  const { pipeline, onNotice } = options;

  await expect(writeExample(pipeline, [], { onNotice })).rejects.toThrow('--step, as one of: first, second');
  expect(await writeExample(pipeline, [], { onNotice, step: 'second' })).toEqual([{ total: 5 }]);
  expect(simulator.calls.map(({ provider }) => provider)).toEqual(['anthropic', 'anthropic']);
});

test('a schema with a list named steps is no pipeline', async () => {
  const recipe = { name: 'Tea', steps: [{ type: 'boil' }] };
  const { folder, options } = await asking([{ json: recipe }], { 's.yaml': 'name: string\nsteps: [{ type: string }]' });
  expect(await writeExample(`${folder}/s.yaml`, [], options)).toEqual(recipe);
});

test.each([
  [{}, { OPENAI_API_KEY: 'a', ANTHROPIC_API_KEY: 'b' }, 'openai', 'gpt-5.6-luna'],
  [{}, { OPENAI_API_KEY: ' ', ANTHROPIC_API_KEY: 'b' }, 'anthropic', 'claude-haiku-5-5'],
  [{ model: 'claude-x' }, { OPENAI_API_KEY: 'a' }, 'anthropic', 'claude-x'],
  [{ model: 'gpt-oss', baseUrl: 'http://127.0.0.1:1/v1' }, { OPENAI_API_KEY: 'a' }, 'openai-compatible', 'gpt-oss'],
])('the flags %j with the keys %j mean %s', (flags, env, provider, model) => {
  expect(completeChoice(flags, env)).toMatchObject({ provider, model });
});
