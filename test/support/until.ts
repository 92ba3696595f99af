import { setTimeout as sleep } from 'node:timers/promises';

const DEADLINE_MS = 60_000;

/** Polls until the condition is truthy, and returns its value. An error from the condition ends the wait. */
export async function until<T>(condition: () => T | Promise<T>, what = String(condition)): Promise<NonNullable<T>> {
  const deadline = Date.now() + DEADLINE_MS;
  for (;;) {
    const asked = Date.now();
    const value = await condition();
    if (value) return value;
    if (Date.now() > deadline) throw new Error(`Gave up after ${DEADLINE_MS / 1000} s of waiting for ${what}`);
    // A condition that runs a command must leave the cores to what it waits for.
    await sleep(Math.min(1000, 25 + 2 * (Date.now() - asked)));
  }
}

/** A promise, and the function that resolves it. */
export function gate() {
  let open = () => {};
  const opened = new Promise<void>((resolve) => (open = resolve));
  return { opened, open };
}
