import { fork } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { join } from 'node:path';
import { environmentWith, ROOT } from './programs.ts';

// Jest gives each test file its own globals, but not its own core modules. The processes end with Jest's worker.
const POOL = Symbol.for('tercet warm processes');
fork[POOL] ??= new Set();
const [idle, busy] = [fork[POOL], new Set()];

afterEach(() => {
  for (const child of busy) child.kill('SIGKILL');
  busy.clear();
});

/**
 * Runs a command in a process that an earlier one has used, since loading modules is most of a short command's time.
 * Users' modules stay loaded too. What depends on a process's start or end needs `launch`.
 */
export async function runWarm(args, { cwd, env }) {
  const [child = startProcess()] = idle;
  idle.delete(child);
  busy.add(child);
  const end = randomUUID();
  child.send({ args: args.map(String), cwd, env: environmentWith(env), end });
  const [[stdout, status], [stderr]] = await Promise.all([readUpTo(child.stdout, end), readUpTo(child.stderr, end)]);
  if (status === undefined) throw new Error(`The process ended during \`tercet ${args.join(' ')}\`:\n${stderr}`);
  busy.delete(child);
  idle.add(child);
  return { status: Number(status), stdout, stderr };
}

function startProcess() {
  const options = { execArgv: [], stdio: ['ignore', 'pipe', 'pipe', 'ipc'] };
  const child = fork(join(ROOT, 'test/support/warm-process.js'), options);
  for (const handle of [child, child.channel, child.stdout, child.stderr]) handle.unref();
  return child;
}

/** The text before the mark, and the line after it. */
async function readUpTo(stream, mark) {
  let text = '';
  for await (const chunk of stream.setEncoding('utf8').iterator({ destroyOnReturn: false })) {
    text += chunk;
    if (text.includes(mark) && text.endsWith('\n')) break;
  }
  return text.split(mark);
}
