import { setTimeout } from 'node:timers/promises';

/** Rejects with the signal's own reason, which Node's timer would wrap. */
export async function sleep(milliseconds: number, signal: AbortSignal): Promise<void> {
  if (milliseconds > 0) await setTimeout(milliseconds, undefined, { signal }).catch(() => {});
  signal.throwIfAborted();
}

/** Half a second, doubling up to `most`, with jitter so that calls that failed together do not return together. */
export function backoff(failures: number, most: number): number {
  return failures === 0 ? 0 : Math.min(most, 250 * 2 ** failures) * (0.75 + Math.random() / 4);
}
