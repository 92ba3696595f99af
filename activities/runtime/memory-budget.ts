import { totalmem } from 'node:os';
import { TercetError } from '../../shared/errors.ts';

const MB = 1_000_000;
/** What a worker and its parsers need before they hold any document. */
const OWN_BYTES = 600 * MB;
const LEAST_BYTES = 50 * MB;

/** Lets work wait, in its order, until the bytes that it needs are free. What needs more than all there is goes alone. */
export class MemoryBudget {
  private used = 0;
  private readonly waiting = new Set<{ bytes: number; admit(): void }>();

  constructor(private readonly bytes: number) {}

  /** By `TERCET_MEMORY_MB`, or else by the limit of the container, or else by half of the machine's memory. */
  static ofProcess(): MemoryBudget {
    const stated = process.env.TERCET_MEMORY_MB;
    if (stated && !(Number(stated) > 0))
      throw new TercetError('usage', `TERCET_MEMORY_MB must be a number of megabytes, such as 1000, not "${stated}".`);
    const limit = stated ? Number(stated) * MB : Math.min(process.constrainedMemory() || Infinity, totalmem() / 2);
    return new MemoryBudget(Math.max(LEAST_BYTES, limit - OWN_BYTES));
  }

  /** Gives the function that frees them again. */
  reserve(bytes: number, signal: AbortSignal): Promise<() => void> {
    return new Promise((resolve, reject) => {
      signal.throwIfAborted();
      const leave = (): void => {
        this.waiting.delete(request);
        reject(signal.reason);
        this.admit();
      };
      const free = (): void => {
        this.used -= bytes;
        this.admit();
      };
      const admit = (): void => {
        signal.removeEventListener('abort', leave);
        resolve(free);
      };
      const request = { bytes, admit };
      signal.addEventListener('abort', leave);
      this.waiting.add(request);
      this.admit();
    });
  }

  private admit(): void {
    for (const request of this.waiting) {
      if (this.used > 0 && this.used + request.bytes > this.bytes) return;
      this.waiting.delete(request);
      this.used += request.bytes;
      request.admit();
    }
  }
}
