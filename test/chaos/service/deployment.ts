import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { appendFileSync, copyFileSync, mkdtempSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import pg from 'pg';
import { acquireServers, stopServers } from '../../../client/own-servers/acquire.ts';
import { startLink } from '../../support/link.ts';
import { CLI, environmentWith, ROOT, SHORT_LIVED } from '../../support/programs.ts';
import { until } from '../../support/until.ts';

const PAYABLES = join(ROOT, 'examples/payables');
/** After SIGTERM, as container platforms do. */
const KILLED_AFTER_MS = 30_000;

/**
 * Temporal, PostgreSQL, `tercet serve` with its worker, and a second worker. Whatever ends is started again.
 * @param disk the folder in which the servers keep their data.
 */
export async function deploy({ pipelineOf, env, batch, disk = tmpdir(), log }) {
  const folder = mkdtempSync(join(tmpdir(), 'tercet-chaos-'));
  const home = mkdtempSync(join(disk, 'tercet-home-'));
  const lease = await acquireServers({ home, need: ['postgres', 'temporal'] });
  const pool = new pg.Pool({ connectionString: lease.databaseUrl, connectionTimeoutMillis: 5000 });
  pool.on('error', () => {}).on('connect', (client) => client.on('error', () => {}));
  const commands = [['serve', '--port', '0', ...(batch ? ['--batch'] : [])], ['worker']];
  const [current, all] = [[], []];
  let release = 0;
  let isClosed = false;

  /** Until it gets through, so it must be safe to repeat. */
  async function sql(text, parameters = undefined) {
    for (;;) {
      try {
        return (await pool.query(text, parameters)).rows;
      } catch (error) {
        if (isClosed || /^(22|23|42)/.test(error.code)) throw error;
        await sleep(200);
      }
    }
  }

  function publish() {
    writeFileSync(join(folder, 'next.yaml'), JSON.stringify(pipelineOf(release++)));
    renameSync(join(folder, 'next.yaml'), join(folder, 'pipeline.yaml'));
  }

  /** Each process has its own way to the servers, and its own key, by which the simulator knows it. */
  async function start(role) {
    const database = new URL(lease.databaseUrl);
    const links = {
      postgres: await startLink(Number(database.port)),
      temporal: await startLink(Number(lease.temporalAddress.split(':')[1])),
    };
    database.port = links.postgres.port;
    const name = `${commands[role][0]}-${all.length}`;
    const own = {
      OPENAI_API_KEY: name,
      ANTHROPIC_API_KEY: name,
      TERCET_DATABASE_URL: database.href,
      TEMPORAL_ADDRESS: `127.0.0.1:${links.temporal.port}`,
    };
    const [command, ...flags] = commands[role];
    const child = spawn(process.execPath, [...SHORT_LIVED, CLI, command, 'pipeline.yaml', '--log', 'text', ...flags], {
      cwd: folder,
      env: environmentWith({ ...env, ...own }),
    });
    const member = { name, child, links, url: undefined, hasStarted: false, isRetired: false };
    all.push(member);
    child.stdout.on('data', (text) => (member.url = String(text).trim()));
    child.stderr.on('data', (text) => {
      member.hasStarted ||= /Working on|Serving/.test(text);
      if (log) appendFileSync(log, String(text).replace(/^(?=.)/gm, `${new Date().toISOString()} ${name} `));
    });
    member.ended = once(child, 'exit').then(() => {
      for (const link of Object.values(links)) link.close();
    });
    if (isClosed) child.kill('SIGKILL');
    return member;
  }

  function keep(role, member) {
    current[role] = member;
    void member.ended.then(async () => {
      if (!member.hasStarted) await sleep(1000);
      if (!isClosed && !member.isRetired) keep(role, await start(role));
    });
  }

  const killAll = () => all.map(({ child }) => child.kill('SIGKILL'));
  const isRunning = ({ child }) => child.exitCode === null && child.signalCode === null;
  const pidOf = (server) => JSON.parse(readFileSync(join(home, 'servers.json'), 'utf8'))[server].pid;

  process.once('exit', killAll);
  copyFileSync(join(PAYABLES, 'entities.ts'), join(folder, 'entities.ts'));
  await sql(readFileSync(join(PAYABLES, 'tables.sql'), 'utf8'));
  publish();
  const options = { cwd: folder, env: environmentWith({ TERCET_DATABASE_URL: lease.databaseUrl }) };
  const creating = [CLI, 'token', 'create', 'app', '--role', 'admin'];
  const token = (await promisify(execFile)(process.execPath, creating, options)).stdout.trim();
  for (const role of [0, 1]) keep(role, await start(role));

  return {
    home,
    token,
    sql,
    current,
    url: () => current[0].url,

    async restart(server, signal) {
      const pid = pidOf(server);
      try {
        process.kill(pid, signal);
      } catch {
        return; // It is down already.
      }
      await until(() => isClosed || pidOf(server) !== pid, `${server} to be started again`);
    },

    /** Starts a changed pipeline beside the old one, and stops that, a process at a time. */
    async roll(onKill) {
      publish();
      for (const role of [0, 1]) {
        const member = await start(role);
        await until(() => isClosed || member.hasStarted || !isRunning(member), 'the new release to start');
        const old = Object.assign(current[role], { isRetired: true });
        keep(role, member);
        old.child.kill('SIGTERM');
        const deadline = setTimeout(() => old.child.kill('SIGKILL') && onKill(old), KILLED_AFTER_MS);
        void old.ended.then(() => clearTimeout(deadline));
      }
    },

    async close() {
      isClosed = true;
      killAll();
      await Promise.all(all.map(({ ended }) => ended));
      await pool.end();
      await lease.release();
      await stopServers(home);
      for (const path of [folder, home]) rmSync(path, { recursive: true, force: true });
    },
  };
}
