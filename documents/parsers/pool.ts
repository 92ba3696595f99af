import { type ChildProcess, fork } from 'node:child_process';
import { createRequire } from 'node:module';
import { availableParallelism } from 'node:os';
import { LIMITS, megabytes } from '../limits.ts';
import type { Reply, Request, Tasks } from './tasks.ts';

export const PARSERS = Math.min(availableParallelism(), 4);

/** Processes that parse one file at a time each, so that a slow or crashing parser costs only its file. */
export class ParserPool {
  private readonly children = new Set<ChildProcess>();
  private readonly idle: ChildProcess[] = [];
  private readonly waiting: (() => void)[] = [];
  private running = 0;
  private isClosed = false;

  /** @param timeout for each file, in milliseconds. */
  constructor(private readonly timeout: number) {}

  async run<Task extends keyof Tasks>(
    task: Task,
    ...parameters: Parameters<Tasks[Task]>
  ): Promise<Awaited<ReturnType<Tasks[Task]>>> {
    if (this.running++ >= PARSERS) await new Promise<void>((resolve) => this.waiting.push(resolve));
    try {
      if (this.isClosed) throw new Error('reading was stopped');
      const child = this.idle.splice(0, 1).find(({ connected }) => connected) ?? this.start();
      const reply = await this.ask(child, { task, parameters });
      if (reply.isSpent) child.kill('SIGKILL');
      else this.idle.push(child);
      if ('fault' in reply) throw new Error(reply.fault);
      return reply.value as Awaited<ReturnType<Tasks[Task]>>;
    } finally {
      this.running--;
      this.waiting.shift()?.();
    }
  }

  close(): void {
    this.isClosed = true;
    for (const child of this.children) child.kill('SIGKILL');
  }

  private start(): ChildProcess {
    const child = fork(createRequire(import.meta.url).resolve('#parser'), {
      execArgv: [`--max-old-space-size=${LIMITS.parserBytes / 1e6}`],
      serialization: 'advanced',
      stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
      // Ctrl-C must not reach it, or its file would pass for a bad one.
      detached: process.platform !== 'win32',
    });
    this.children.add(child);
    return child.on('error', () => {}).on('exit', () => this.children.delete(child));
  }

  private ask(child: ChildProcess, request: Request): Promise<Reply> {
    return new Promise((resolve) => {
      const settle = (reply: Reply): void => {
        clearTimeout(timer);
        child.off('message', settle).off('exit', crash).off('error', crash);
        resolve(reply);
      };
      const fail = (fault: string): void => settle({ fault, isSpent: true });
      const crash = (): void =>
        fail(`its parser crashed, or needed more than the limit of ${megabytes(LIMITS.parserBytes)} of memory`);
      const late = `it took longer than the limit of ${this.timeout / 1000} s. Split it, or raise input.timeout`;
      const timer = setTimeout(fail, Math.min(this.timeout, 2 ** 31 - 1), late);
      child.on('message', settle).on('exit', crash).on('error', crash).send(request);
    });
  }
}
