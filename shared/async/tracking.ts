// Before Node 24, every promise of a process is slower while any AsyncLocalStorage is on, and one that has been used stays on.
// Temporal's SDK uses three. That costs a worker about a tenth of its time, so they are on only while they are needed.

interface Storage {
  disable(): void;
}

const users = new WeakMap<Storage, number>();
let isClaimed = false;

/** Turns the storage off once the last work that needs it has ended. Its next `run` turns it on again. */
export async function needing<Value>(storage: Storage, work: () => Value | Promise<Value>): Promise<Value> {
  const count = (change: number): number | undefined =>
    users.set(storage, (users.get(storage) ?? 0) + change).get(storage);
  count(1);
  try {
    return await work();
  } finally {
    if (count(-1) === 0) storage.disable();
  }
}

/** Says that this process is tercet's own program, and so runs nobody else's activities. */
export function claimProcess(): void {
  isClaimed = true;
}

/** For a storage that a program which uses tercet as a library may need too. */
export function disableIfClaimed(storage: Storage): void {
  if (isClaimed) storage.disable();
}
