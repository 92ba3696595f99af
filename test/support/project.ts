import { spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import pg from 'pg';
import { startSimulator } from '../simulator/simulator.ts';
import { environmentWith, ROOT, SHORT_LIVED } from './programs.ts';
import { createDatabase, temporalAddress } from './servers.ts';
import { runWarm } from './warm.ts';

const cleanUps: (() => unknown)[] = [];
afterEach(async () => {
  for (const cleanUp of cleanUps.splice(0).reverse()) await cleanUp();
});

export function afterTest(cleanUp: () => unknown) {
  cleanUps.push(cleanUp);
}

/** A temporary folder with these files in it. Anything but text and bytes is written as JSON, which is YAML too. */
export function folderWith(files = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'tercet-project-'));
  afterTest(() => rmSync(folder, { recursive: true, force: true }));
  const write = (name, content) => {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    const isRaw = typeof content === 'string' || Buffer.isBuffer(content);
    writeFileSync(join(folder, name), isRaw ? content : JSON.stringify(content, null, 2));
    return join(folder, name);
  };
  for (const [name, content] of Object.entries(files)) write(name, content);
  return { folder, write };
}

export const jsonl = (lines) => lines.map((line) => `${JSON.stringify(line)}\n`).join('');

const readable = (outcome) => ({
  ...outcome,
  get json() {
    return JSON.parse(outcome.stdout);
  },
  get lines() {
    return outcome.stdout.split('\n').flatMap((line) => (line ? [JSON.parse(line)] : []));
  },
});

/** Starts one of the built programs. With `input: null`, its standard input stays open. */
export function launch(script, args, { cwd, env, input = '' }) {
  const child = spawn(process.execPath, [...SHORT_LIVED, join(ROOT, 'dist/scripts', script), ...args], {
    cwd,
    // As in a warm process. The chaos run and the upgrade test keep the workflows' own thread.
    env: environmentWith({ TEMPORAL_DEBUG: 'true', ...env }),
  });
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) child[name].setEncoding('utf8').on('data', (text) => (output[name] += text));
  child.stdin.on('error', () => {});
  if (input !== null) child.stdin.end(input);
  const ended = once(child, 'close').then(([status]) => readable({ status, ...output }));
  afterTest(() => child.kill('SIGKILL'));
  return { child, output, ended };
}

/** A user's folder, with a database and a simulator of its own, on the test run's servers. */
export async function createProject(simulation = {}) {
  const [simulator, address, databaseUrl] = await Promise.all([
    startSimulator(simulation),
    temporalAddress(),
    createDatabase(),
  ]);
  afterTest(() => simulator.close());
  const { folder, write } = folderWith();
  const env: Record<string, string | undefined> = {
    TEMPORAL_ADDRESS: address,
    TEMPORAL_CONFIG_FILE: write('.temporal.toml', '[profile.default]'),
    TERCET_DATABASE_URL: databaseUrl,
    OPENAI_API_KEY: 'sk-openai-secret',
    OPENAI_BASE_URL: simulator.openaiUrl,
    ANTHROPIC_API_KEY: 'sk-anthropic-secret',
    ANTHROPIC_BASE_URL: simulator.anthropicUrl,
  };
  const start = (...args) => launch('tercet.js', args, { cwd: folder, env });
  const tercet = (...args) => runWarm(args, { cwd: folder, env }).then(readable);

  async function sql(text, values = undefined) {
    const client = new pg.Client(databaseUrl);
    await client.connect();
    return (await client.query(text, values).finally(() => client.end())).rows;
  }

  // Task queues and workflow ids are shared by all tests, so each project has a name of its own.
  const name = `p${randomUUID().slice(0, 8)}`;
  return { name, folder, write, env, simulator, sql, start, tercet };
}
