import { isMainThread, Worker, workerData } from 'node:worker_threads';
import { messageOf } from '../../shared/errors.ts';
import { LIMITS } from '../limits.ts';
import type { EngineReply } from './caller.ts';
import { type Reply, type Request, TASKS } from './tasks.ts';

/** WebAssembly never gives memory back, and an idle parser counts against its worker's. */
const MOST_KEPT_BYTES = 350_000_000;

if (isMainThread) {
  process.on(
    'message',
    async (request: Request | EngineReply) => 'task' in request && process.send?.(await answer(request)),
  );
  process.on('disconnect', () => process.exit());
  new Worker(new URL(import.meta.url), { workerData: process.ppid }).unref();
} else {
  // A thread of its own keeps watch while a parser is stuck, and counts buffers and WebAssembly, unlike a heap limit.
  setInterval(() => {
    if (process.memoryUsage.rss() > LIMITS.parserBytes || process.ppid !== workerData)
      process.kill(process.pid, 'SIGKILL');
  }, 50);
}

async function answer({ task, parameters }: Request): Promise<Reply> {
  const isBloated = (): boolean => process.memoryUsage.rss() > MOST_KEPT_BYTES;
  // A large file has come in pieces, which would take as much room again.
  if (process.memoryUsage().arrayBuffers > LIMITS.pageBytes * 5) globalThis.gc?.();
  try {
    return { value: await Reflect.apply(TASKS[task], undefined, parameters), isSpent: isBloated() };
  } catch (error) {
    // After a trap, WebAssembly's memory is in no known state.
    const isTrap = error instanceof Error && /^R(untime|ange)Error$/.test(error.name);
    return { fault: messageOf(error), isSpent: isTrap || isBloated() };
  }
}
