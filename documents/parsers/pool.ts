import { type ChildProcess, fork } from 'node:child_process';
import { createRequire } from 'node:module';
import { availableParallelism } from 'node:os';
import type { OcrEngine } from '../../shared/pipeline/ocr.ts';
import { replyOf } from '../custom/ask-engine.ts';
import { LIMITS, megabytes } from '../limits.ts';
import type { Notice } from './caller.ts';
import type { Reply, Request, Tasks } from './tasks.ts';

export const PARSERS = Math.min(availableParallelism(), 4);

/** A parser crashed or ran out of time over a page's picture. */
export class PageFault extends Error {}

/** Processes that parse one file at a time each, so that a slow or crashing parser costs only its file. */
export class ParserPool {
  private readonly children = new Set<ChildProcess>();
  private readonly idle: ChildProcess[] = [];
  private readonly waiting: (() => void)[] = [];
  private running = 0;
  private isClosed = false;

  /** @param timeout for each file, and again for each scanned page, in milliseconds. */
  constructor(
    private readonly timeout: number,
    private readonly ocrEngine?: OcrEngine,
  ) {}

  async run<Task extends keyof Tasks>(
    task: Task,
    ...parameters: Parameters<Tasks[Task]>
  ): Promise<Awaited<ReturnType<Tasks[Task]>>> {
    if (this.running++ >= PARSERS) await new Promise<void>((resolve) => this.waiting.push(resolve));
    try {
      if (this.isClosed) throw new Error('reading was stopped');
      const child = this.idle.splice(0, 1).find(({ connected }) => connected) ?? this.start();
      const reply = await this.ask(child, { task, parameters });
      if (reply.isSpent) kill(child);
      else this.idle.push(child);
      if ('fault' in reply) throw new (reply.isOnPage ? PageFault : Error)(reply.fault);
      return reply.value as Awaited<ReturnType<Tasks[Task]>>;
    } finally {
      this.running--;
      this.waiting.shift()?.();
    }
  }

  close(): void {
    this.isClosed = true;
    for (const child of this.children) kill(child);
  }

  private start(): ChildProcess {
    const child = fork(createRequire(import.meta.url).resolve('#parser'), {
      execArgv: [`--max-old-space-size=${LIMITS.parserBytes / 1e6}`, '--expose-gc'],
      // Or glibc would keep the room of every picture that was ever loaded.
      env: { MALLOC_MMAP_THRESHOLD_: '131072', MALLOC_ARENA_MAX: '2', ...process.env },
      serialization: 'advanced',
      stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
      // Ctrl-C must not reach it, or its file would pass for a bad one.
      detached: process.platform !== 'win32',
    });
    this.children.add(child);
    return child.on('error', () => {}).on('exit', () => this.children.delete(child));
  }

  private ask(child: ChildProcess, request: Request): Promise<Reply & { isOnPage?: boolean }> {
    return new Promise((resolve) => {
      let isOnPage = false;
      const hear = async (message: Reply | Notice): Promise<void> => {
        if (!('notice' in message)) return settle(message);
        isOnPage = true;
        timer.refresh();
        if (message.notice === 'engine' && this.ocrEngine) child.send(await replyOf(this.ocrEngine, message.page));
      };
      const settle = (reply: Reply & { isOnPage?: boolean }): void => {
        clearTimeout(timer);
        child.off('message', hear).off('exit', crash).off('error', crash);
        resolve(reply);
      };
      const fail = (fault: string): void => settle({ fault, isSpent: true, isOnPage });
      const crash = (): void =>
        fail(`its parser crashed, or needed more than the limit of ${megabytes(LIMITS.parserBytes)} of memory`);
      const late = `it took longer than the limit of ${this.timeout / 1000} s. Split it, or raise input.timeout`;
      const timer = setTimeout(fail, Math.min(this.timeout, 2 ** 31 - 1), late);
      child.on('message', hear).on('exit', crash).on('error', crash).send(request);
    });
  }
}

/** With the programs that it has started, such as `tesseract`. */
function kill(child: ChildProcess): void {
  try {
    if (child.pid && child.connected) process.kill(-child.pid, 'SIGKILL');
  } catch {
    // Windows has no groups of processes.
  }
  child.kill('SIGKILL');
}
