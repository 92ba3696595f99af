import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { connect } from 'node:net';
import { createServer } from 'node:tls';
import { goesByProxy } from '../../providers/routes.ts';
import { startProxy } from '../support/http-proxy.ts';
import { afterTest, folderWith } from '../support/project.ts';
import { modelAt } from '../support/providers.ts';
import { certify } from '../support/tls-gateway.ts';
import { KEY, open, useSimulator } from './fixtures.ts';

const world = useSimulator();

/** The simulator as `https://models.test`, with a certificate of its own, behind a proxy. */
async function behindProxy() {
  const [proxy, { key, cert }] = [await startProxy(), certify(folderWith().folder, 'models.test')];
  const { port } = new URL(world.simulator.openaiUrl);
  const secure = createServer({ key: readFileSync(key), cert: readFileSync(cert) }, (socket) =>
    socket
      .on('error', () => {})
      .pipe(connect(Number(port), '127.0.0.1').on('error', () => {}))
      .pipe(socket),
  );
  await once(secure.listen(0, '127.0.0.1'), 'listening');
  afterTest(() => [secure.close(), proxy.close()]);
  async function ask(name, origin, env) {
    const settings = modelAt(world.simulator, name);
    const baseUrl = settings.baseUrl.replace(`http://127.0.0.1:${port}`, origin);
    return (await open({ ...settings, baseUrl }, { env: { TEST_KEY: KEY, ...env } })).ask().catch((error) => error);
  }
  return {
    proxy,
    ask,
    port,
    origin: `https://models.test:${secure.address().port}`,
    env: { HTTPS_PROXY: proxy.url, NODE_EXTRA_CA_CERTS: cert },
  };
}

test.each(['openai', 'anthropic', 'google'])(
  '%s goes through a proxy to a host with a private authority, and names what fails',
  async (name) => {
    const { proxy, ask, origin, env } = await behindProxy();
    expect([(await ask(name, origin, env)).finish, proxy.seen]).toEqual(['complete', ['CONNECT models.test']]);

    expect(await ask(name, origin, { HTTPS_PROXY: proxy.url })).toMatchObject({ kind: 'tls' });
    const wrong = await ask(name, origin, { ...env, HTTPS_PROXY: proxy.url.replace('secret', 'guessed') });
    expect(wrong).toMatchObject({
      action: 'pause',
      kind: 'proxy-refused',
      message: expect.stringContaining('refused by the proxy (HTTP 407)'),
    });
    expect(wrong.message).not.toContain('guessed');
    expect((await ask(name, 'https://other.test', env)).message).toContain('refused by the proxy (HTTP 403)');
    expect(await ask(name, origin, { HTTPS_PROXY: 'socks5://127.0.0.1:1' })).toMatchObject({
      action: 'fail-job',
      message: expect.stringContaining('must be URLs'),
    });
    proxy.close();
    expect(await ask(name, origin, { HTTPS_PROXY: proxy.url.replace('secret', 'gone') })).toMatchObject({
      action: 'unreachable',
      kind: 'proxy-away',
    });
  },
);

test('plain HTTP goes through it too, but loopback and the hosts in NO_PROXY go direct', async () => {
  const { proxy, ask, port } = await behindProxy();
  const env = { http_proxy: proxy.url.replace('http://', '') };
  const finishes = [
    await ask('ollama', `http://127.0.0.1:${port}`, env),
    await ask('ollama', `http://0.0.0.0:${port}`, { ...env, NO_PROXY: 'example.test, 0.0.0.0' }),
    await ask('ollama', `http://models.test:${port}`, env),
  ].map(({ finish }) => finish);
  expect([finishes, proxy.seen]).toEqual([Array(3).fill('complete'), ['POST models.test']]);
  expect(
    await ask('ollama', `http://models.test:${port}`, { http_proxy: proxy.url.replace('secret', 'x') }),
  ).toMatchObject({ kind: 'proxy-refused' });
});

test('the proxy is not blamed for a host in NO_PROXY', () => {
  const env = { HTTPS_PROXY: 'http://proxy.test', NO_PROXY: 'inner.test:8080, .Corp.test' };
  const hosts = ['inner.test', 'llm.corp.test', 'winner.test', 'localhost'];
  expect(hosts.filter((host) => goesByProxy(host, env))).toEqual(['winner.test']);
});
