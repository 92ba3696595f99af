import { fork } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { join } from 'node:path';
import { environmentWith, ROOT } from './programs.ts';

const [idle, busy] = [new Set(), new Set()];

function killAll(children) {
  for (const child of children) child.kill('SIGKILL');
  children.clear();
}
afterEach(() => killAll(busy));
afterAll(() => killAll(idle));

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
  return fork(join(ROOT, 'test/support/warm-process.js'), options);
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
