import { setTimeout as sleep } from 'node:timers/promises';

const LONGEST_END_MS = 2000;

/**
 * Does something now, and again after each pause. A round that fails is made up for by the next.
 * @returns the function that stops it, once the round under way has ended.
 */
export function repeating(
  pauseMs: number,
  round: (stopped: AbortSignal) => Promise<unknown>,
  onError: (error: unknown) => void = () => {},
): () => Promise<void> {
  const stopping = new AbortController();
  const { signal } = stopping;
  const ended = (async () => {
    while (!signal.aborted) {
      await round(signal).catch((error: unknown) => signal.aborted || onError(error));
      await sleep(pauseMs, undefined, { signal }).catch(() => {});
    }
  })();
  // A server that hangs must not keep the process.
  return () => {
    stopping.abort();
    return Promise.race([ended, sleep(LONGEST_END_MS, undefined, { ref: false })]);
  };
}
