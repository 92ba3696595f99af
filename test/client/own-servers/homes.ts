import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Connection } from '@temporalio/client';
import pg from 'pg';
import { stopServers } from '../../../client/own-servers/acquire.ts';
import { isRunning } from '../../../client/own-servers/processes.ts';
import { until } from '../../support/until.ts';

const BUILT_SERVERS = new URL('../../../dist/client/own-servers/acquire.js', import.meta.url).href;
const cleanups = [];
const environment = { ...process.env };

export async function cleanUp() {
  for (const cleanup of cleanups.splice(0).reverse()) await cleanup();
  for (const name of Object.keys(process.env)) delete process.env[name];
  Object.assign(process.env, environment);
}

/** A folder of mode 0700. */
export function newFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'tercet-servers-'));
  cleanups.push(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

export function newHome(name = '.tercet') {
  const home = join(newFolder(), name);
  cleanups.push(() => stopServers(home));
  return home;
}

export const stateOf = (home) => JSON.parse(readFileSync(join(home, 'servers.json'), 'utf8'));

export const allEnded = (...ids) => until(() => !ids.some(isRunning), 'the processes to end');

export async function kill(...ids) {
  for (const { pid } of ids) process.kill(pid, 'SIGKILL');
  await allEnded(...ids);
}

export function startNode(script) {
  const child = spawn(process.execPath, ['--input-type=module', '-e', script], {
    env: process.env,
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  cleanups.push(() => child.kill('SIGKILL'));
  return child;
}

/** Another process that holds the servers, and never releases them. It ends when its input is closed. */
export async function startCommand(home, need = ['temporal', 'postgres']) {
  const child = startNode(`
    const { acquireServers } = await import(${JSON.stringify(BUILT_SERVERS)});
    console.log(JSON.stringify(await acquireServers(${JSON.stringify({ home, need })})));
    process.stdin.resume();`);
  const [line] = await once(child.stdout, 'data');
  return { child, lease: JSON.parse(line) };
}

export async function listen(server = createServer((socket) => socket.destroy()), port = 0) {
  await once(server.listen(port, '127.0.0.1'), 'listening');
  cleanups.push(() => server.close());
  return server.address().port;
}

export async function query({ databaseUrl }, sql) {
  const client = new pg.Client(databaseUrl).on('error', () => {});
  try {
    await client.connect();
    return (await client.query(sql)).rows;
  } finally {
    await client.end();
  }
}

export async function withTemporal({ temporalAddress }, work) {
  const connection = Connection.lazy({ address: temporalAddress });
  try {
    return await work(connection);
  } finally {
    await connection.close();
  }
}
