import { modelSettings } from '../../providers/settings.ts';

const openai = { provider: 'openai', model: 'gpt-5.6-luna' };

test('defaults are filled in, and the result is plain data', () => {
  const settings = modelSettings.parse(openai);
  expect(JSON.parse(JSON.stringify(settings))).toEqual({ ...openai, concurrency: 32, timeout: 600_000, params: {} });
});

test('a mock and a custom provider need no model name', () => {
  expect(modelSettings.parse({ provider: 'mock', replies: './replies.yaml' }).model).toBe('mock');
  expect(modelSettings.parse({ provider: 'openai', model: 'm', replies: './replies.yaml' }).replies).toBeUndefined();
  expect(modelSettings.parse({ provider: './mine.ts#ask' }).model).toBe('./mine.ts#ask');
});

test.each([
  [{ provider: 'opnai' }, 'provider', /openai, anthropic/],
  [{ model: undefined }, 'model', /needs the name of a model/],
  [{ provider: 'openai-compatible' }, 'baseUrl', /needs the server's URL/],
  [{ baseUrl: 'localhost:8000' }, 'baseUrl', /http or https/],
  [{ baseUrl: 'https://me:hunter2@example.test/v1' }, 'baseUrl', /no password/],
  [{ baseUrl: 'https://example.test/v1?key=hunter2' }, 'baseUrl', /no password or query/],
  [{ apiKeyEnv: 'sk-hunter2' }, 'apiKeyEnv', /not the key/],
  [{ apiKey: 'hunter2' }, '', /apiKey/],
  [{ concurrency: 0 }, 'concurrency', />0/],
  [{ timeout: '30d' }, 'timeout', /at most 24h/],
  [{ price: { input: 1 } }, 'price.output', /number/],
  [{ params: { stream: true } }, 'params.stream', /remove it/],
  [{ provider: 'mock' }, 'replies', /needs a list of replies/],
])('%j is refused', (change, path, message) => {
  const issues = modelSettings.safeParse({ ...openai, ...change }).error?.issues ?? [];
  expect(issues.map((issue) => [issue.path.join('.'), issue.message])).toEqual([
    [path, expect.stringMatching(message)],
  ]);
  expect(issues[0].message).not.toContain('hunter2');
});
