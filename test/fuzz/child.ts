import { appendFileSync, ftruncateSync, openSync, readFileSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import { Random } from './random.ts';
import type { Orders, Progress } from './supervise.ts';
import type { Target } from './target.ts';

const orders: Orders = JSON.parse(process.argv[2]);
const { name, seed, first, end, cpuSeconds, caps, folder, replay } = orders;
const turns = new Int32Array(new SharedArrayBuffer(4));
const workerData = { turns, caps, parent: process.ppid };
new Worker(new URL('watchdog.js', import.meta.url), { workerData, execArgv: [] }).unref();
// Or the processes that tercet starts would compile and be capped too.
process.execArgv = [];
Error.stackTraceLimit = 30;

const target: Target = await (await import(`./targets/${name}.ts`)).open(orders);
const progressFile = openSync(join(folder, 'progress.json'), 'w');
const progress: Progress = { number: first, accepted: 0, refused: 0, cpuSeconds: 0 };

/** Before each case, so that the supervisor has it when this process dies. */
function note(number: number, input?: unknown): void {
  const { user, system } = process.cpuUsage();
  progress.cpuSeconds = (user + system) / 1e6;
  const text = JSON.stringify({ ...progress, number, input });
  ftruncateSync(progressFile, writeSync(progressFile, text, 0));
}

let number = first;
for (; number < end && progress.cpuSeconds < cpuSeconds; number++) {
  Atomics.store(turns, 0, 0);
  const input = replay ? JSON.parse(readFileSync(replay[number], 'utf8')).input : target.make(new Random(seed, number));
  note(number, input);
  Atomics.store(turns, 0, number + 1);
  try {
    progress[await target.run(input)]++;
  } catch (error) {
    const fault = String(error?.stack ?? error);
    appendFileSync(join(folder, 'thrown.jsonl'), `${JSON.stringify({ number, fault, input })}\n`);
  }
}
Atomics.store(turns, 0, 0);
note(number);
await target.close?.();
process.exit();
