import { setMaxListeners } from 'node:events';

/**
 * Runs `work` until `signal` aborts or the time is up, and then rejects at once, whether or not `work` listens.
 * The work gets a signal of its own, because an SDK leaves its listeners on the one it is given.
 */
export async function withDeadline<Result>(
  signal: AbortSignal,
  milliseconds: number,
  timedOut: () => Error,
  work: (signal: AbortSignal) => Promise<Result>,
): Promise<Result> {
  signal.throwIfAborted();
  const controller = new AbortController();
  const forward = () => controller.abort(signal.reason);
  const timer = setTimeout(() => controller.abort(timedOut()), milliseconds);
  setMaxListeners(0, signal); // every call in flight may share it
  signal.addEventListener('abort', forward);
  try {
    return await new Promise((resolve, reject) => {
      controller.signal.addEventListener('abort', () => reject(controller.signal.reason));
      work(controller.signal).then(resolve, reject);
    });
  } finally {
    clearTimeout(timer);
    signal.removeEventListener('abort', forward);
  }
}
