import { hash } from 'node:crypto';

/** The choices of one case, which follow from the run's seed and the case's number alone. */
export class Random {
  private readonly state: Uint32Array;

  constructor(...key: unknown[]) {
    this.state = new Uint32Array(Uint8Array.from(hash('md5', key.join(' '), 'buffer')).buffer);
  }

  /** sfc32. */
  below(limit: number): number {
    const [a, b, c, d] = this.state;
    const sum = (a + b + d) >>> 0;
    this.state.set([b ^ (b >>> 9), c + (c << 3), ((c << 21) | (c >>> 11)) + sum, d + 1]);
    return Math.floor((sum / 2 ** 32) * limit);
  }

  oneIn(count: number): boolean {
    return this.below(count) === 0;
  }

  pick<Item>(items: readonly Item[]): Item {
    return items[this.below(items.length)];
  }

  /** Does one of these. */
  either<Value>(...ways: (() => Value)[]): Value {
    return this.pick(ways)();
  }

  /** Applies a change once or a few times. */
  repeatedly<Value>(value: Value, change: (value: Value) => Value): Value {
    let changed = value;
    for (let left = this.pick([1, 1, 1, 2, 2, 3, 6]); left > 0; left--) changed = change(changed);
    return changed;
  }

  /** Mostly a few, and now and then enough to show a deep recursion or a square law. */
  count(): number {
    return this.oneIn(12) ? this.pick([150, 990, 5000, 40_000, 150_000]) : this.pick([2, 2, 3, 5, 20]);
  }
}
