import { rmSync, writeFileSync } from 'node:fs';
import { Servers } from '../../client/servers.ts';
import { Tokens } from '../../client/tokens.ts';
import { refusalOf } from '../../web/released-routes.ts';
import { afterTest } from '../support/project.ts';
import { createDatabase } from '../support/servers.ts';
import { tcpProxy } from '../support/tcp-proxy.ts';
import { cleanUp, newHome } from './own-servers/homes.ts';

afterEach(cleanUp);

test("tercet's own servers are asked for again after a start has failed", async () => {
  const home = newHome();
  writeFileSync(home, '');
  const servers = await Servers.at({ env: { TERCET_HOME: home, TERCET_DATABASE_URL: '' } });
  await expect(servers.databaseUrl()).rejects.toThrow();

  rmSync(home);
  expect(await (await servers.database()).query('SELECT 1 AS one')).toEqual([{ one: 1 }]);
  await servers.close();
});

test('a program that has met an outage connects with its next call, and no route quotes the cause', async () => {
  const url = new URL(await createDatabase());
  let isAway = true;
  url.port = await tcpProxy(Number(url.port), () => isAway);
  const notices = [];
  const servers = await Servers.at({ env: { TERCET_DATABASE_URL: url.href }, onNotice: (one) => notices.push(one) });
  afterTest(() => servers.close());

  const error = await servers.database().catch((thrown) => thrown);
  expect(error.message).toContain('Cannot connect to PostgreSQL');
  expect(refusalOf(error)).toEqual([500, { message: expect.not.stringContaining('PostgreSQL') }]);

  isAway = false;
  await new Tokens(servers).create('shop', { role: 'submit', pipelines: ['bils'] });
  expect(notices).toEqual(['No pipeline "bils" has run here yet.']);
});
