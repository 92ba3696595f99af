import { type ChildProcess, fork } from 'node:child_process';
import { createRequire } from 'node:module';
import { createInterface } from 'node:readline';
import type { Readable } from 'node:stream';
import { messageOf } from '../../shared/errors.ts';
import { type Caller, type Ending, failure, neverYielded } from './call.ts';
import { type RemoteCall, type Report, type Request, readEnding } from './messages.ts';

/** The process ended before it answered a call. */
export interface Death {
  /** What the call comes to, if it is to blame. */
  ending: Ending;
  wasStuck: boolean;
  hadStarted: boolean;
  /** How many calls had started and not ended. */
  suspects: number;
}

interface Pending {
  call: RemoteCall;
  caller: Pick<Caller, 'record'>;
  hasStarted: boolean;
  resolve(end: Ending | Death): void;
}

const LOADING_MS = 60_000;
/** For the answer to a call whose time is up. */
const SLACK_MS = 2000;
/** For its last words, whose pipes a process that it has started may keep open. */
const PARTING_MS = 500;
const HEAP_REPORT = /^<--- Last few GCs|^FATAL ERROR: .*(out of memory|Allocation failed)/;

/** A child process that serves any number of calls at once, until it dies. */
export class FunctionProcess {
  isAlive = true;
  private readonly child: ChildProcess;
  private readonly ended: Promise<void>;
  private readonly pending = new Map<number, Pending>();
  private lastId = 0;
  private silence?: NodeJS.Timeout;
  private cause?: 'stuck' | 'heap';

  constructor(private readonly onLate: (label: string, cause: string) => void) {
    const child = fork(createRequire(import.meta.url).resolve('#functions'), {
      execArgv: inheritedFlags(),
      stdio: ['ignore', 'pipe', 'pipe', 'ipc'],
      // Ctrl-C must not reach it, or its documents would pass for bad ones.
      detached: process.platform !== 'win32',
    });
    this.child = child.on('message', (report: Report) => this.hear(report));
    eachLine(child.stdout, (line) => console.log('%s', line));
    eachLine(child.stderr, (line) => {
      if (HEAP_REPORT.test(line)) this.cause ??= 'heap';
      if (this.cause !== 'heap') console.error('%s', line);
    });
    this.ended = new Promise<string>((resolve) => {
      child.on('error', (error) => resolve(`Its process could not be started (${messageOf(error)}).`));
      child.on('exit', (status, signal) => {
        this.isAlive = false;
        const parting = setTimeout(() => resolve(endOf(status, signal)), PARTING_MS);
        child.on('close', () => {
          clearTimeout(parting);
          resolve(endOf(status, signal));
        });
      });
    }).then((how) => this.bury(how));
  }

  /** Rejects only when the signal aborts, and then at once. */
  call(call: RemoteCall, caller: Omit<Caller, 'onLate'>): Promise<Ending | Death> {
    const { signal } = caller;
    const id = ++this.lastId;
    return new Promise((settle, reject) => {
      signal.throwIfAborted();
      const abort = (): void => {
        this.send({ id, abort: messageOf(signal.reason) });
        reject(signal.reason);
      };
      const resolve: Pending['resolve'] = (end) => {
        signal.removeEventListener('abort', abort);
        settle(end);
      };
      signal.addEventListener('abort', abort);
      this.pending.set(id, { call, caller, hasStarted: false, resolve });
      if (this.pending.size === 1) this.watchSilence();
      this.send({ id, call });
    });
  }

  async close(): Promise<void> {
    this.isAlive = false;
    if (this.child.connected) this.child.disconnect();
    const deadline = setTimeout(() => this.child.kill('SIGKILL'), PARTING_MS);
    await this.ended;
    clearTimeout(deadline);
  }

  private send(request: Request): void {
    if (this.child.connected) this.child.send(request, () => {}); // Its end is heard of anyway.
  }

  private hear(report: Report): void {
    // A user's module may send messages of its own.
    if (typeof report?.id !== 'number') return;
    if ('late' in report) this.onLate(report.label, report.late);
    const pending = this.pending.get(report.id);
    if (!pending) return;
    if ('event' in report) pending.caller.record(report.event, report.amount);
    if ('started' in report) pending.hasStarted = true;
    if ('ending' in report) {
      this.pending.delete(report.id);
      pending.resolve(readEnding(report.ending));
    }
    if ('started' in report || 'ending' in report) this.watchSilence();
  }

  /** It ends calls whose time is up by itself, so a longer silence means that its thread is held. */
  private watchSilence(): void {
    clearTimeout(this.silence);
    if (this.pending.size === 0) return;
    const timeouts = this.started().map(({ call }) => call.timeout);
    const kill = (): void => {
      this.cause ??= 'stuck';
      this.child.kill('SIGKILL');
    };
    // In two steps, so that a worker that was itself held up reads its messages first.
    this.silence = setTimeout(
      () => {
        this.silence = setTimeout(kill, SLACK_MS);
      },
      timeouts.length > 0 ? Math.max(...timeouts) : LOADING_MS,
    );
  }

  private started(): Pending[] {
    return [...this.pending.values()].filter(({ hasStarted }) => hasStarted);
  }

  private bury(how: string): void {
    this.isAlive = false;
    clearTimeout(this.silence);
    const [wasStuck, suspects] = [this.cause === 'stuck', this.started().length];
    const heap = 'It ran out of memory. If it needs more, raise --max-old-space-size in NODE_OPTIONS.';
    const crashed = failure('function', this.cause === 'heap' ? heap : how, true);
    for (const { call, hasStarted, resolve } of this.pending.values()) {
      resolve({ ending: wasStuck ? neverYielded(call.timeout) : crashed, wasStuck, hadStarted: hasStarted, suspects });
    }
    this.pending.clear();
  }
}

function endOf(status: number | null, signal: NodeJS.Signals | null): string {
  if (signal === 'SIGKILL') return 'Its process was killed (SIGKILL), as happens when it uses up the memory.';
  return signal ? `It crashed its process (${signal}).` : `It ended its process, with status ${status}.`;
}

function eachLine(input: Readable | null, take: (line: string) => void): void {
  if (input) createInterface({ input }).on('line', take);
}

/** Node's flags, such as the heap's limit and loaders, without those that choose a program or claim a port. */
function inheritedFlags(): string[] {
  const isScript = (flag = ''): boolean => /^(-e|-p|-pe|--eval|--print|--input-type)$/.test(flag);
  return process.execArgv.filter(
    (flag, at, all) =>
      !isScript(flag) && !isScript(all[at - 1]) && !/^--(eval|print|input-type|inspect|test|watch)/.test(flag),
  );
}
