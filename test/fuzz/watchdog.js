// A thread of the child, which goes on while a case is stuck. Unlike a heap limit, it counts buffers and WebAssembly.
import { writeSync } from 'node:fs';
import { workerData } from 'node:worker_threads';

const { turns, caps, parent } = workerData;
const TICK_MS = 100;
/** Counted in ticks, since the clock goes on while a machine sleeps. */
const STALLED_TICKS = 180_000 / TICK_MS;
let seen = { turn: -1 };

function end(reason) {
  writeSync(2, `\nFATAL ERROR: ${reason}\n`);
  process.kill(process.pid, 'SIGKILL');
}

setInterval(() => {
  const turn = Atomics.load(turns, 0);
  if (turn !== seen.turn) seen = { turn, cpu: process.cpuUsage(), ticks: 0 };
  const { user, system } = process.cpuUsage(seen.cpu);
  if (turn > 0 && (user + system) / 1e6 > caps.cpuSeconds) end('over the cap on CPU time');
  if (process.memoryUsage.rss() > caps.residentMb * 1e6) end('over the cap on resident memory');
  if (++seen.ticks > STALLED_TICKS) end('waits without end');
  if (process.ppid !== parent) end('the supervisor has gone');
}, TICK_MS);
