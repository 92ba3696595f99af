import { once } from 'node:events';
import { existsSync, mkdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { acquireServers, stopServers } from '../../../client/own-servers/acquire.ts';
import { choosePort } from '../../../client/own-servers/ports.ts';
import { isRunning } from '../../../client/own-servers/processes.ts';
import { temporalProgram } from '../../../client/own-servers/temporal-program.ts';
import { allEnded, cleanUp, listen, newFolder, newHome, query, startCommand, stateOf } from './homes.ts';

afterEach(cleanUp);

const fault = (kind, message) => ({ name: 'TercetError', kind, message: expect.stringMatching(message) });

test('commands started at once share one pair of servers, which end after the last of them', async () => {
  process.env.TERCET_IDLE_SECONDS = '0';
  const home = newHome(`a "deep" home's #1? ${'é'.repeat(60)}`);
  const [first, ...others] = await Promise.all([1, 2, 3, 4].map(() => startCommand(home)));
  const { supervisor, temporal, postgres } = stateOf(home);

  for (const other of others) expect(other.lease).toEqual(first.lease);
  expect((await fetch(first.lease.uiUrl)).status).toBe(200);
  expect(existsSync(join(home, 'temporal/temporal.db-wal'))).toBe(true);
  expect(readFileSync(join(home, '.gitignore'), 'utf8')).toBe('*\n');

  await Promise.all(others.map(({ child }) => child.kill('SIGKILL') && once(child, 'exit')));
  expect(await query(first.lease, 'SHOW listen_addresses')).toEqual([{ listen_addresses: '127.0.0.1' }]);
  expect(stateOf(home)).toMatchObject({ supervisor, temporal, postgres });

  first.child.stdin.end();
  expect(await once(first.child, 'exit')).toEqual([0, null]);
  await allEnded(supervisor, temporal, postgres);
  expect(await stopServers(home)).toBe(false);
});

test("the user's own Temporal settings are not read", async () => {
  process.env.TERCET_TEMPORAL_PATH = await temporalProgram();
  process.env.HOME = newFolder();
  const settings = join(process.env.HOME, '.config/temporalio');
  mkdirSync(settings, { recursive: true });
  for (const file of ['temporal.yaml', 'temporal.toml']) writeFileSync(join(settings, file), '[: broken');
  expect((await acquireServers({ home: newHome(), need: ['temporal'] })).temporalAddress).toBeDefined();
});

test('only what is needed starts, and it outlives its lease', async () => {
  const home = newHome();
  expect(await stopServers(home)).toBe(false);
  expect(existsSync(home)).toBe(false);

  const first = await acquireServers({ home, need: ['postgres'] });
  const { postgres, temporal } = stateOf(home);
  expect([first.temporalAddress, temporal]).toEqual([undefined, undefined]);
  await first.release();

  const second = await acquireServers({ home, need: ['temporal', 'postgres'] });
  expect(second.temporalAddress).toMatch(/^127\.0\.0\.1:\d+$/);
  expect(stateOf(home).postgres).toEqual(postgres);
});

test('the database takes only the password that its owner alone can read', async () => {
  const home = newHome();
  const url = new URL((await acquireServers({ home, need: ['postgres'] })).databaseUrl);
  const file = join(home, 'postgres/password');
  expect(statSync(file).mode & 0o777).toBe(0o600);
  expect(url.password).toBe(readFileSync(file, 'utf8'));
  url.password = 'wrong';
  await expect(query({ databaseUrl: url.href }, 'SELECT')).rejects.toMatchObject({ code: '28P01' });

  await stopServers(home);
  rmSync(file);
  await expect(acquireServers({ home, need: ['postgres'] })).rejects.toMatchObject(fault('server', /password file/));
});

test('stopping ends the leases, and says why', async () => {
  const home = newHome();
  const notices = [];
  const lease = await acquireServers({ home, need: ['postgres'], onNotice: (notice) => notices.push(notice) });
  expect(await stopServers(home)).toBe(true);
  await lease.ended;
  expect(notices).toEqual([expect.stringMatching(/were stopped/)]);
  const { supervisor, postgres } = stateOf(home);
  expect([supervisor, postgres].filter(isRunning)).toEqual([]);
});

test('deleting the home stops its servers, and spares those of a new one', async () => {
  const home = newHome();
  const old = await acquireServers({ home, need: ['postgres'] });
  const { supervisor, postgres } = stateOf(home);
  rmSync(home, { recursive: true });
  const fresh = await acquireServers({ home, need: ['postgres'] });
  await old.ended;
  await allEnded(supervisor, postgres);
  expect((await acquireServers({ home, need: ['postgres'] })).databaseUrl).toBe(fresh.databaseUrl);
  expect(await query(fresh, 'SELECT 1 AS one')).toEqual([{ one: 1 }]);
});

test('a port that is asked for is used, unless it is taken or the server is held on another', async () => {
  const home = newHome();
  const on = (postgres) => acquireServers({ home, need: ['postgres'], ports: { postgres } });
  const taken = await listen();
  await expect(on(taken)).rejects.toMatchObject(fault('server', `Port ${taken}, asked for PostgreSQL, is in use`));

  const held = await on(undefined);
  const port = await choosePort('the test');
  await expect(on(port)).rejects.toMatchObject(fault('server', /Another command is using PostgreSQL/));

  await held.release();
  const moved = await on(port);
  expect(await query(moved, 'SHOW port')).toEqual([{ port: String(port) }]);
});

test('a server that cannot start is quoted, and a later command may bring a better program', async () => {
  const home = newHome();
  const { TERCET_TEMPORAL_PATH = '' } = process.env;
  process.env.TERCET_TEMPORAL_PATH = join(newFolder(), 'temporal');
  writeFileSync(process.env.TERCET_TEMPORAL_PATH, '#!/bin/sh\necho "Error: unknown flag" >&2; exit 1', { mode: 0o755 });
  const start = () => acquireServers({ home, need: ['temporal'] });
  await expect(start()).rejects.toMatchObject(fault('server', /^Temporal did not start: unknown flag \(see .+\)\.$/));

  Object.assign(process.env, { TERCET_TEMPORAL_PATH });
  expect((await start()).temporalAddress).toBeDefined();
});

test('wrong settings are refused before anything starts', async () => {
  const home = newHome();
  const start = (request) => acquireServers({ home, need: ['postgres'], ...request });
  await expect(start({ ports: { ui: 70_000 } })).rejects.toMatchObject(fault('usage', /not 70000/));
  await expect(start({ ports: { ui: 7000, postgres: 7000 } })).rejects.toMatchObject(fault('usage', /twice/));

  const file = join(newFolder(), 'file');
  writeFileSync(file, '');
  await expect(start({ home: file })).rejects.toMatchObject(fault('server', /cannot be used.*TERCET_HOME/));

  process.env.TERCET_IDLE_SECONDS = 'soon';
  await expect(start({})).rejects.toMatchObject(fault('usage', /TERCET_IDLE_SECONDS/));
  expect(existsSync(home)).toBe(false);
});
