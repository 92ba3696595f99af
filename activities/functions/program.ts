// The process in which a worker's functions run.
import { totalmem } from 'node:os';
import { setImmediate } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';
import { importModule } from '../../loader/import-module.ts';
import { remember } from '../../shared/async/remember.ts';
import { messageOf } from '../../shared/errors.ts';
import type { StepFunction } from '../../shared/pipeline/steps.ts';
import { type Caller, callHere, type Ending, failure } from './call.ts';
import { type RemoteCall, type Report, type Request, writeEnding } from './messages.ts';

/** A thread of its own keeps watch while a function is stuck, and counts buffers, unlike the heap's limit. */
const WATCH = `const { parent, bytes } = require('node:worker_threads').workerData;
  setInterval(() => {
    if (process.ppid !== parent || process.memoryUsage.rss() > bytes) process.kill(process.pid, 'SIGKILL');
  }, 100);`;
const SHARE_OF_MEMORY = 0.8;

const modules = new Map<string, Promise<Record<string, unknown>>>();
const inFlight = new Map<number, AbortController>();
let turn: Promise<unknown> = Promise.resolve();

function report(message: Report): void {
  process.send?.(message, undefined, undefined, () => {});
}

async function load({ place: { path, name } }: RemoteCall): Promise<StepFunction> {
  const fn = (await remember(modules, path, () => importModule(path)))[name];
  if (typeof fn !== 'function') throw new Error(`${path} no longer exports the function "${name}".`);
  return fn as StepFunction;
}

async function answer(id: number, call: RemoteCall, signal: AbortSignal): Promise<Ending> {
  const fn = await load(call);
  // A call that does not wait is answered before the next begins, whose crash then does not make it run again.
  const mine = turn;
  turn = mine.then(() => setImmediate()).then(() => setImmediate());
  await mine;
  signal.throwIfAborted();
  const caller: Caller = {
    signal,
    record: (event, amount = 0) => report({ id, event: String(event), amount: Number.isFinite(amount) ? amount : 0 }),
    onLate: (late) => report({ id, label: call.label, late }),
  };
  report({ id, started: true });
  return callHere(fn, call, caller);
}

process.on('message', async (request: Request) => {
  const { id } = request;
  if ('abort' in request) return inFlight.get(id)?.abort(new Error(request.abort));
  const controller = new AbortController();
  inFlight.set(id, controller);
  const ending = await answer(id, request.call, controller.signal).catch((error: unknown) =>
    failure('function', messageOf(error), true),
  );
  inFlight.delete(id);
  report({ id, ending: writeEnding(ending, request.call) });
});
process.on('disconnect', () => process.exit());
// A service manager signals all of a worker's processes, and the worker lets its calls in flight finish.
process.on('SIGTERM', () => {});

const bytes = SHARE_OF_MEMORY * Math.min(totalmem(), process.constrainedMemory() || Infinity);
new Worker(WATCH, { eval: true, execArgv: [], env: {}, workerData: { parent: process.ppid, bytes } }).unref();
