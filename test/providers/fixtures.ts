import { once } from 'node:events';
import { createServer } from 'node:http';
import { createProvider } from '../../providers/provider.ts';
import { modelSettings } from '../../providers/settings.ts';
import { startSimulator } from '../simulator/simulator.ts';

export const KEY = 'test-key-0123456789';

export const objectOf = (...fields) => ({ root: { kind: 'object', fields }, definitions: {} });
export const invoice = objectOf(
  { name: 'total', shape: { kind: 'number' }, required: true },
  { name: 'note', shape: { kind: 'string' }, required: false },
);

export const requestFor = (text, more = {}) => ({
  system: 'Extract the invoice.',
  messages: [{ role: 'user', content: text }],
  schema: invoice,
  revision: 0,
  ...more,
});

export async function open(settings, { env = { TEST_KEY: KEY }, custom = undefined } = {}) {
  const notices = [];
  const onNotice = (notice) => notices.push(notice);
  const provider = await createProvider(modelSettings.parse(settings), { env, custom, onNotice });
  const { signal } = new AbortController();
  const ask = (text = 'Total: 12', more = {}) => provider.complete(requestFor(text, more), signal);
  return { provider, notices, ask };
}

/** A fresh simulator for each test, and providers that talk to it. */
export function useSimulator() {
  const world = {
    simulator: undefined,
    open(provider, settings = {}, context = undefined) {
      const { simulator } = world;
      const [model, baseUrl] = {
        openai: ['gpt-5.6-luna', simulator.openaiUrl],
        anthropic: ['claude-haiku-5-5', simulator.anthropicUrl],
        'openai-compatible': ['local', simulator.compatibleUrl()],
      }[provider] ?? ['hosted', simulator.compatibleUrl(provider)];
      return open({ provider, model, baseUrl, apiKeyEnv: 'TEST_KEY', ...settings }, context);
    },
  };
  beforeEach(async () => {
    world.simulator = await startSimulator({ apiKey: KEY, reply: () => ({ json: { total: 12 } }) });
  });
  afterEach(() => world.simulator.close());
  return world;
}

/** Asks a server that always sends one response, for the kinds that the simulator does not have. */
export async function askServerThatSends(status, body, { provider = 'openai-compatible', headers = {} } = {}) {
  const server = createServer((_request, response) => {
    const isText = typeof body === 'string';
    response.writeHead(status, { 'content-type': isText ? 'text/html' : 'application/json', ...headers });
    response.end(isText ? body : JSON.stringify(body));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  try {
    const baseUrl = `http://127.0.0.1:${server.address().port}`;
    return await (await open({ provider, model: 'm', baseUrl, apiKeyEnv: 'TEST_KEY' })).ask();
  } finally {
    server.close();
    server.closeAllConnections();
  }
}
