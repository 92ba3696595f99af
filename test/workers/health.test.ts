import { choosePort } from '../../client/own-servers/ports.ts';
import { serveHealth } from '../../workers/health.ts';
import { afterTest } from '../support/project.ts';

test('a check that fails or hangs makes a worker unready, but leaves it alive', async () => {
  const address = { host: '127.0.0.1', port: await choosePort('a test') };
  const checks = {
    working: async () => [],
    postgres: () => Promise.reject(new Error('postgres://user:password@host')),
    temporal: () => new Promise(() => {}),
  };
  afterTest(await serveHealth(address, checks));
  const [ready, live, other] = await Promise.all(
    ['readyz', 'livez?probe', ''].map((path) => fetch(`http://127.0.0.1:${address.port}/${path}`)),
  );
  expect([ready.status, live.status, other.status]).toEqual([503, 200, 404]);
  expect(await ready.json()).toEqual({
    working: true,
    postgres: false,
    temporal: false,
    reason: 'PostgreSQL does not answer. Temporal does not answer.',
  });
  await expect(serveHealth(address, {})).rejects.toThrow(/^Cannot serve health at 127.* Choose a free port/);
});
