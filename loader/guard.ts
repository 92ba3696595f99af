// Keeps users' code from ending the process that it runs in. Whose fault an exit or a stray error is follows from the
// async context, so that those of a host program, and tercet's own, take their usual course.
import { AsyncLocalStorage, createHook } from 'node:async_hooks';
import { setImmediate, setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../shared/errors.ts';

/** What would have ended the process. */
export class Escape extends Error {}

interface Timer extends NodeJS.Timeout {
  _idleTimeout: number;
  _repeat: number | null;
  _destroyed: boolean;
}

interface Owner {
  onEscape(escaped: Escape): void;
  timers?: Set<Timer>;
}

/** So long after code has returned, the timers that it has left behind can still fail it. */
const AFTERMATH_MS = 500;
const POLL_MS = 5;

const owners = new AsyncLocalStorage<Owner>();
const timerHook = createHook({
  init(_id, type, _trigger, resource) {
    if (type === 'Timeout') owners.getStore()?.timers?.add(resource as Timer);
  },
});
let isInstalled = false;
let loading = 0;
let hasRunCode = false;

function install(): void {
  if (isInstalled) return;
  isInstalled = true;
  const { exit, emit } = process;
  process.exit = (...status) => {
    const owner = owners.getStore();
    if (!owner) return exit.apply(process, status);
    const escaped = new Escape(`It called process.exit(${status[0] ?? ''}). Return a value or throw an error instead.`);
    owner.onEscape(escaped);
    throw escaped;
  };
  // A listener would count as handling the errors of all others too.
  process.emit = function (this: unknown, event: string, ...values: unknown[]): boolean {
    const owner = (event === 'uncaughtException' || event === 'unhandledRejection') && owners.getStore();
    if (!owner) return Reflect.apply(emit, this, [event, ...values]);
    const [error] = values;
    const what =
      event === 'uncaughtException'
        ? 'A timer or callback of it threw'
        : 'A promise that it did not await was rejected';
    if (!(error instanceof Escape)) owner.onEscape(new Escape(`${what}: ${messageOf(error)}`));
    return true;
  } as typeof emit;
}

/** Runs code whose `process.exit` throws instead. `onEscape` hears of that and of its stray errors, however late. */
export function owned<Value>(owner: Owner, code: () => Value): Value {
  install();
  hasRunCode = true;
  return owners.run(owner, code);
}

/**
 * Rejects with an `Escape` if the code exits or leaves an error unhandled, also just after it has returned.
 * @param onLate hears of one that comes when all is settled.
 */
export async function guarded<Value>(
  code: () => Value | Promise<Value>,
  onLate: (escaped: Escape) => void,
): Promise<Value> {
  const timers = new Set<Timer>();
  const owner: Owner = { onEscape: onLate, timers };
  timerHook.enable();
  try {
    return await new Promise<Value>((resolve, reject) => {
      owner.onEscape = reject;
      owned(owner, async () => code())
        .then((value) => aftermath(timers).then(() => value))
        .then(resolve, reject);
    });
  } finally {
    Object.assign(owner, { onEscape: onLate, timers: undefined });
  }
}

async function aftermath(timers: Set<Timer>): Promise<void> {
  const isDue = (timer: Timer): boolean =>
    !timer._destroyed && !timer._repeat && timer._idleTimeout <= AFTERMATH_MS && timer.hasRef();
  // Node tells of an unhandled rejection once the turn is over.
  await setImmediate();
  // Not by the clock, which runs on while another call holds the thread.
  for (let waited = 0; waited <= AFTERMATH_MS && [...timers].some(isDue); waited += POLL_MS) await sleep(POLL_MS);
}

/** For a function that answers at once: its `process.exit` is thrown like any error, and a stray error is only told. */
export function withoutExit<Values extends unknown[], Value>(
  name: string,
  fn: (...values: Values) => Value,
): (...values: Values) => Value {
  return (...values) => {
    const owner: Owner = { onEscape: () => {} };
    try {
      return owned(owner, () => fn(...values));
    } finally {
      owner.onEscape = tellLate(name);
    }
  };
}

export function tellLate(name: string): Owner['onEscape'] {
  return ({ message }) => console.error(`${name} failed after it had returned, which changes no result: ${message}`);
}

/** Guards a module while it loads, and leaves nothing on that would slow a job without functions. */
export function guardedLoad<Value>(path: string, load: () => Promise<Value>): Promise<Value> {
  install();
  loading++;
  return new Promise<Value>((resolve, reject) => {
    const owner: Owner = { onEscape: reject };
    owners
      .run(owner, load)
      .then(async (value) => {
        await setImmediate();
        owner.onEscape = tellLate(`The module ${path}`);
        resolve(value);
      }, reject)
      // Not at the first escape, after which the loader tries the module in another way.
      .finally(() => --loading === 0 && !hasRunCode && owners.disable());
  });
}
