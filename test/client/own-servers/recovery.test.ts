import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Client } from '@temporalio/client';
import { acquireServers, stopServers } from '../../../client/own-servers/acquire.ts';
import { identify, isRunning } from '../../../client/own-servers/processes.ts';
import { until } from '../../support/until.ts';
import {
  allEnded,
  cleanUp,
  kill,
  listen,
  newHome,
  query,
  startCommand,
  startNode,
  stateOf,
  withTemporal,
} from './homes.ts';

afterEach(cleanUp);

const need = ['temporal', 'postgres'];

async function saveWork(lease) {
  await query(lease, 'CREATE TABLE kept AS SELECT 7 AS value');
  await withTemporal(lease, (connection) =>
    new Client({ connection }).workflow.start('any', { workflowId: 'kept', taskQueue: 'none' }),
  );
}

async function expectWorkKept(lease) {
  const whenUp = (read) => until(() => read().catch(() => undefined), 'the server to answer');
  const describe = (connection) => new Client({ connection }).workflow.getHandle('kept').describe();
  expect(await whenUp(() => query(lease, 'TABLE kept'))).toEqual([{ value: 7 }]);
  expect((await whenUp(() => withTemporal(lease, describe))).status.name).toBe('RUNNING');
}

test('a lease keeps its addresses and its data, whichever process is killed', async () => {
  const home = newHome();
  const notices = [];
  const lease = await acquireServers({ home, need, onNotice: (notice) => notices.push(notice) });
  await saveWork(lease);

  for (const victims of [['postgres'], ['temporal'], ['supervisor'], ['supervisor', 'postgres', 'temporal']]) {
    const before = stateOf(home);
    await kill(...victims.map((name) => before[name]));
    if (victims.includes('supervisor')) await allEnded(before.temporal, before.postgres);
    await expectWorkKept(lease);
  }
  expect(notices).toContain('PostgreSQL ended unexpectedly and is being restarted.');
  expect(notices).toContain('Temporal ended unexpectedly and is being restarted.');
});

test('servers do not outlive a supervisor that is killed with the last command', async () => {
  const home = newHome();
  const { child } = await startCommand(home);
  const { supervisor, temporal, postgres } = stateOf(home);
  await kill(identify(child.pid), supervisor);
  await allEnded(temporal, postgres);
  expect(await stopServers(home)).toBe(false);
});

test('after everything was killed, other programs may have the old pids and ports', async () => {
  const home = newHome();
  const { child, lease } = await startCommand(home);
  await saveWork(lease);
  const { ports, ...processes } = stateOf(home);
  await kill(identify(child.pid), processes.temporal, processes.postgres, processes.supervisor);

  const stranger = identify(startNode('process.stdin.resume()').pid);
  const reused = Object.entries(processes).map(([name, id]) => [name, { ...id, pid: stranger.pid }]);
  writeFileSync(join(home, 'servers.json'), JSON.stringify({ ...Object.fromEntries(reused), ports }));
  writeFileSync(join(home, 'postgres/data/postmaster.pid'), `${stranger.pid}\n`);
  for (const port of Object.values(ports)) await until(() => listen(undefined, port).catch(() => undefined));

  expect(await stopServers(home)).toBe(false);
  await expectWorkKept(await acquireServers({ home, need }));
  expect(isRunning(stranger)).toBe(true);
});

test('an orphan on record is ended before its successor starts', async () => {
  const home = newHome();
  const orphan = identify(startNode('process.stdin.resume()').pid);
  mkdirSync(home);
  writeFileSync(join(home, 'servers.json'), JSON.stringify({ postgres: orphan }));
  await acquireServers({ home, need: ['postgres'] });
  expect(isRunning(orphan)).toBe(false);
});

test('a lease ends, with the reason, when its server cannot get its port back', async () => {
  const home = newHome();
  const notices = [];
  const lease = await acquireServers({ home, need: ['postgres'], onNotice: (notice) => notices.push(notice) });
  const { supervisor, postgres, ports } = stateOf(home);
  process.kill(supervisor.pid, 'SIGSTOP');
  await kill(postgres);
  await listen(undefined, ports.postgres);
  process.kill(supervisor.pid, 'SIGCONT');
  await lease.ended;
  expect(notices.at(-1)).toMatch(/another port/);
});

test('what a first start left half made is made again', async () => {
  const home = newHome();
  mkdirSync(join(home, 'postgres/drafts/1'), { recursive: true });
  mkdirSync(join(home, 'temporal'));
  for (const file of ['servers.json', 'temporal/unfinished', 'temporal/temporal.db', 'postgres/password']) {
    writeFileSync(join(home, file), '');
  }
  const lease = await acquireServers({ home, need });
  await saveWork(lease);
  await expectWorkKept(lease);
});
