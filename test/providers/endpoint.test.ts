import { endpointOf, missingKey } from '../../providers/provider.ts';
import { modelSettings } from '../../providers/settings.ts';
import { KEY, useSimulator } from './fixtures.ts';

const world = useSimulator();
const settingsOf = (provider, more = {}) => modelSettings.parse({ provider, model: 'm', ...more });

test.each(['openai', 'anthropic', 'gemini', 'deepseek', 'openrouter'])('%s names the key that it lacks', (name) => {
  const variable = `${name.toUpperCase()}_API_KEY`;
  expect(missingKey(settingsOf(name), { [variable]: ' ' })).toContain(`set ${variable}`);
  expect(missingKey(settingsOf(name), { [variable]: `${KEY}\n` })).toBeUndefined();
  expect(missingKey(settingsOf(name), { [variable]: 'two\nlines' })).toMatch(/holds a line break/);
});

test('a local server needs a key only when apiKeyEnv names one', () => {
  expect(missingKey(settingsOf('ollama'), {})).toBeUndefined();
  expect(missingKey(settingsOf('ollama', { apiKeyEnv: 'MINE' }), {})).toContain('set MINE');
});

test('without a key, nothing is sent', async () => {
  const { ask } = await world.open('anthropic', {}, { env: {} });
  await expect(ask()).rejects.toMatchObject({ action: 'pause', kind: 'missing-key' });
  expect([...world.simulator.calls, ...world.simulator.refused]).toEqual([]);
});

test("nothing of an OpenAI account reaches another provider's server", async () => {
  const account = {
    OPENAI_API_KEY: 'private',
    OPENAI_ADMIN_KEY: 'private',
    OPENAI_ORG_ID: 'private',
    OPENAI_PROJECT_ID: 'private',
    OPENAI_CUSTOM_HEADERS: 'Authorization: private\nX-Gateway-Key: private',
  };
  const original = process.env;
  process.env = { ...original, ...account };
  try {
    await (await world.open('openai-compatible', { apiKeyEnv: undefined }, { env: account })).ask();
    await (await world.open('gemini', {}, { env: { ...account, TEST_KEY: KEY } })).ask();
  } finally {
    process.env = original;
  }
  const sent = world.simulator.calls.map(({ headers }) => headers);
  expect(sent.map(({ authorization }) => authorization)).toEqual([undefined, `Bearer ${KEY}`]);
  expect(JSON.stringify(sent)).not.toContain('private');
});

test.each(['openai', 'anthropic'])('%s takes its URL and key from the usual variables', async (name) => {
  const url = world.simulator[`${name}Url`];
  const env = { [`${name.toUpperCase()}_BASE_URL`]: `${url}/`, [`${name.toUpperCase()}_API_KEY`]: KEY };
  // Checked first, so that a fault here cannot send the call elsewhere.
  expect(endpointOf(settingsOf(name), env)).toBe(`${name} ${url}`);
  await (await world.open(name, { baseUrl: undefined, apiKeyEnv: undefined }, { env })).ask();
  expect(world.simulator.calls).toMatchObject([{ provider: name }]);
});

test('OPENAI_BASE_URL yields to baseUrl, moves no other provider, and must be a URL', () => {
  const env = { OPENAI_BASE_URL: 'http://127.0.0.1:1/v1' };
  expect(endpointOf(settingsOf('openai', { baseUrl: 'http://127.0.0.1:2' }), env)).toBe('openai http://127.0.0.1:2');
  expect(endpointOf(settingsOf('deepseek'), env)).toBe(endpointOf(settingsOf('deepseek'), {}));
  expect(() => endpointOf(settingsOf('openai'), { OPENAI_BASE_URL: 'localhost' })).toThrow(/OPENAI_BASE_URL must/);
});

test("Azure's address is refused under the name of its variable", () => {
  const env = { AZURE_OPENAI_ENDPOINT: 'mine.invalid' };
  expect(() => endpointOf(settingsOf('azure'), env)).toThrow(/^AZURE_OPENAI_ENDPOINT must/);
});

test('a mock with another script is another endpoint', () => {
  const mock = (reply) => endpointOf(settingsOf('mock', { replies: [{ match: '', replies: [reply] }] }));
  expect(mock('a')).toBe(mock('a'));
  expect(mock('a')).not.toBe(mock('b'));
});
