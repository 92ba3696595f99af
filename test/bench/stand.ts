import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { CLI, environmentWith, ROOT } from '../support/programs.ts';
import { lineOf, SCHEMA } from './workload.ts';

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

/** Gives `work` an empty folder and a simulator in its own process, and clears up after it. */
export async function onStand(latency, work) {
  const folder = mkdtempSync(join(tmpdir(), 'tercet-bench-'));
  const children = [];
  const options = { cwd: folder, env: environmentWith({ OPENAI_API_KEY: 'none', TERCET_IDLE_SECONDS: '600' }) };
  const background = (args) => children[children.push(spawn(process.execPath, args, options)) - 1];
  const simulator = background([
    join(ROOT, 'node_modules/.bin/jiti'),
    join(ROOT, 'test/bench/serve.ts'),
    String(latency),
  ]);
  const url = String((await once(simulator.stdout, 'data'))[0]).trim();
  const tercet = (...args) => measure(process.execPath, [CLI, ...args], options);

  function prepare(count, model = {}) {
    const models = { gpt: { provider: 'openai', model: 'gpt-5.6-luna', baseUrl: url, concurrency: 96, ...model } };
    const steps = [
      { name: 'invoice', type: 'extract', schema: SCHEMA },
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
      write: (name, content) => writeFileSync(join(folder, name), content),
      documents: join(folder, 'documents.jsonl'),
      tercet,
      prepare,
      start: (...args) => background([CLI, ...args]),
    });
  } finally {
    for (const child of children) child.kill('SIGKILL');
    await tercet('stop');
    rmSync(folder, { recursive: true, force: true });
  }
}
