import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { environmentWith, ROOT } from '../support/programs.ts';
import { until } from '../support/until.ts';
import { lineOf, SCHEMA } from './workload.ts';

const SIMULATOR = [join(ROOT, 'node_modules/.bin/jiti'), join(ROOT, 'test/bench/serve.ts')];

/** Runs a program to its end, and gives its time, its peak memory (on Linux) and its output. */
export async function measure(program, args, options = {}) {
  const started = performance.now();
  const child = spawn(program, args, { stdio: ['ignore', 'pipe', 'pipe'], ...options });
  let [stdout, stderr, megabytes] = ['', '', 0];
  child.stdout.on('data', (text) => (stdout += text));
  child.stderr.on('data', (text) => (stderr += text));
  const watch = setInterval(() => (megabytes = peakOf(child.pid) ?? megabytes), 100);
  const [status] = await once(child, 'close');
  clearInterval(watch);
  if (status !== 0) throw new Error(`${program} ${args.join(' ')} failed:\n${stderr}`);
  return { seconds: (performance.now() - started) / 1000, megabytes, stdout };
}

function peakOf(pid) {
  try {
    return Math.round(Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))[1]) / 1024);
  } catch {
    return undefined;
  }
}

export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/**
 * Gives `work` an empty folder and a simulator in its own process, and clears up after it.
 * @param endpoint a Node script to run in the simulator's place, which takes a port and a mean latency.
 * @param root where the tercet to be measured is built.
 */
export async function inSandbox(latency, work, { endpoint = undefined, root = ROOT } = {}) {
  const cli = join(root, 'dist/scripts/tercet.js');
  const folder = mkdtempSync(join(tmpdir(), 'tercet-bench-'));
  const children = [];
  const options = { cwd: folder, env: environmentWith({ OPENAI_API_KEY: 'none', TERCET_IDLE_SECONDS: '600' }) };
  const background = (args) => children[children.push(spawn(process.execPath, args, options)) - 1];
  const port = String(await freePort());
  const url = `http://127.0.0.1:${port}/v1`;
  background([...(endpoint ? [endpoint] : SIMULATOR), port, String(latency)]);
  await until(() => fetch(url).catch(() => undefined), 'the endpoint');
  const tercet = (...args) => measure(process.execPath, [cli, ...args], options);

  function prepare(count, model = {}, step = {}) {
    const models = { gpt: { provider: 'openai', model: 'gpt-5.6-luna', baseUrl: url, concurrency: 96, ...model } };
    const steps = [
      { name: 'invoice', type: 'extract', schema: SCHEMA, ...step },
      { name: 'save', type: 'store' },
    ];
    writeFileSync(
      join(folder, 'pipeline.yaml'),
      JSON.stringify({ name: 'bench', models, steps, batch: { pollInterval: '1s' } }),
    );
    writeFileSync(join(folder, 'documents.jsonl'), Array.from({ length: count }, (_, at) => lineOf(at)).join(''));
    return ['run', 'pipeline.yaml', 'documents.jsonl', '--output', 'results.jsonl'];
  }

  try {
    return await work({
      url,
      env: options.env,
      write(name, content) {
        mkdirSync(dirname(join(folder, name)), { recursive: true });
        writeFileSync(join(folder, name), content);
      },
      documents: join(folder, 'documents.jsonl'),
      tercet,
      prepare,
      start: (...args) => background([cli, ...args]),
    });
  } finally {
    for (const child of children) child.kill('SIGKILL');
    await tercet('stop');
    rmSync(folder, { recursive: true, force: true });
  }
}
