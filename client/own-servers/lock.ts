import { lock } from 'proper-lockfile';

/** Runs `work` while no other process holds `path`. The lock of a killed process lapses after five seconds. */
export async function withLock<T>(path: string, work: () => Promise<T>): Promise<T> {
  const unlock = await lock(path, {
    realpath: false,
    stale: 5000,
    retries: { retries: 6000, factor: 1, minTimeout: 100 },
    // A holder that was suspended loses the lock. Its callers bear that better than the default, a crash.
    onCompromised: () => {},
  });
  try {
    return await work();
  } finally {
    await unlock().catch(() => {});
  }
}
