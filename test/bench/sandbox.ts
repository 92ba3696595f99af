import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { appendFileSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { environmentWith, ROOT } from '../support/programs.ts';
import { until } from '../support/until.ts';
import { lineOf, SCHEMA } from './workload.ts';

const JITI = join(ROOT, 'node_modules/.bin/jiti');
const LINES_AT_ONCE = 10_000;

/** Runs a program to its end, and gives its time, its peak memory (on Linux) and its output. */
export async function measure(program, args, options = {}) {
  const started = performance.now();
  const child = spawn(program, args.map(String), { stdio: ['ignore', 'pipe', 'pipe'], ...options });
  let [stdout, stderr, megabytes] = ['', '', 0];
  child.stdout.on('data', (text) => (stdout += text));
  child.stderr.on('data', (text) => (stderr += text));
  const watch = setInterval(() => (megabytes = peakOf(child.pid) ?? megabytes), 100);
  const [status] = await once(child, 'close');
  clearInterval(watch);
  if (status !== 0) throw Object.assign(new Error(`${program} ${args.join(' ')} failed:\n${stderr}`), { status });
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
 * Gives `work` an empty folder and an endpoint in its own process, and clears up after it.
 * @param latency the mean, or all that `latencyOf` takes.
 * @param isSimulated takes the simulator for the plain endpoint, which has no batches and reads only invoices as text.
 * @param root where the tercet to be measured is built.
 */
export async function inSandbox(latency, work, { isSimulated = false, root = ROOT } = {}) {
  const cli = join(root, 'dist/scripts/tercet.js');
  const folder = mkdtempSync(join(tmpdir(), 'tercet-bench-'));
  const children = [];
  const options = { cwd: folder, env: environmentWith({ OPENAI_API_KEY: 'none', TERCET_IDLE_SECONDS: '600' }) };
  const background = (args) => children[children.push(spawn(process.execPath, args, options)) - 1];
  const port = String(await freePort());
  const url = `http://127.0.0.1:${port}/v1`;
  background([
    JITI,
    join(ROOT, 'test/bench', isSimulated ? 'simulator.ts' : 'endpoint.ts'),
    port,
    ...[latency].flat().map(String),
  ]);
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
    writeFileSync(join(folder, 'documents.jsonl'), '');
    for (let first = 0; first < count; first += LINES_AT_ONCE) {
      const lines = Array.from({ length: Math.min(LINES_AT_ONCE, count - first) }, (_, at) => lineOf(first + at));
      appendFileSync(join(folder, 'documents.jsonl'), lines.join(''));
    }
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
      /** Changes the pipeline that `prepare` has written. */
      configure(change) {
        const pipeline = JSON.parse(readFileSync(join(folder, 'pipeline.yaml'), 'utf8'));
        change(pipeline);
        writeFileSync(join(folder, 'pipeline.yaml'), JSON.stringify(pipeline));
      },
      sql: async (query) => JSON.parse((await tercet('sql', '--json', query)).stdout)[0],
      start: (...args) => background([cli, ...args]),
    });
  } finally {
    for (const child of children) child.kill('SIGKILL');
    await tercet('stop');
    rmSync(folder, { recursive: true, force: true });
  }
}
