interface Waiter {
  rank: number;
  signal: AbortSignal;
  admit(): void;
  turnAway(reason: unknown): void;
}

/** A semaphore whose size can change, and which lets the lowest rank in first. */
export class PrioritySemaphore {
  used = 0;
  private size = 0;
  private waiting: Waiter[] = [];
  /** Hundreds wait on one signal, whose listeners are a list that each addition walks. */
  private readonly watched = new WeakSet<AbortSignal>();

  get isIdle(): boolean {
    return this.used === 0 && this.waiting.length === 0;
  }

  take(rank: number, signal: AbortSignal): Promise<void> {
    signal.throwIfAborted();
    if (!this.watched.has(signal)) signal.addEventListener('abort', () => this.dismiss(signal), { once: true });
    this.watched.add(signal);
    return new Promise((admit, turnAway) => {
      const waiter = { rank, signal, admit, turnAway };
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

  private dismiss(signal: AbortSignal): void {
    for (const waiter of this.waiting) if (waiter.signal === signal) waiter.turnAway(signal.reason);
    this.waiting = this.waiting.filter((waiter) => waiter.signal !== signal);
  }

  private fill(): void {
    while (this.used < this.size && this.waiting.length > 0) {
      this.used++;
      this.waiting.shift()?.admit();
    }
  }
}
