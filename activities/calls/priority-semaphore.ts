interface Waiter {
  rank: number;
  admit(): void;
}

/** A semaphore whose size can change, and which lets the lowest rank in first. */
export class PrioritySemaphore {
  used = 0;
  private size = 0;
  private waiting: Waiter[] = [];

  get isIdle(): boolean {
    return this.used === 0 && this.waiting.length === 0;
  }

  take(rank: number, signal: AbortSignal): Promise<void> {
    signal.throwIfAborted();
    return new Promise((resolve, reject) => {
      const leave = (): void => {
        this.waiting = this.waiting.filter((other) => other !== waiter);
        reject(signal.reason);
      };
      const admit = (): void => {
        signal.removeEventListener('abort', leave);
        resolve();
      };
      const waiter = { rank, admit };
      signal.addEventListener('abort', leave, { once: true });
      this.waiting.splice(this.waiting.findLastIndex((other) => other.rank <= rank) + 1, 0, waiter);
      this.fill();
    });
  }

  give(): void {
    this.used--;
    this.fill();
  }

  /** Shrinking takes no slot from its holder. */
  resize(size: number): void {
    this.size = size;
    this.fill();
  }

  private fill(): void {
    while (this.used < this.size && this.waiting.length > 0) {
      this.used++;
      this.waiting.shift()?.admit();
    }
  }
}
