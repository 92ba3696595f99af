import { useEffect, useLayoutEffect, useState } from 'preact/hooks';
import type { Refusal } from './api.ts';

export const POLL_MS = 1000;

export interface Loaded<Value> {
  /** The last that came, also while another is on its way. */
  value?: Value;
  refusal?: Refusal;
}

/** Loads at once, again whenever `causes` change, and if `isLive` every second that the tab is in view. */
export function useLoaded<Value>(load: () => Promise<Value>, causes: unknown[], isLive = false): Loaded<Value> {
  const [loaded, setLoaded] = useState<Loaded<Value>>({});
  useLayoutEffect(() => {
    let isWanted = true;
    async function refresh(): Promise<void> {
      if (!isWanted) return;
      await load().then(
        (value) => isWanted && setLoaded({ value }),
        (refusal: Refusal) => isWanted && setLoaded(({ value }) => ({ value, refusal })),
      );
      // A hidden tab gets no frames.
      if (isLive) setTimeout(() => requestAnimationFrame(refresh), POLL_MS);
    }
    void refresh();
    return () => {
      isWanted = false;
    };
  }, causes);
  return loaded;
}

/** A value that components share. */
export class Shared<Value> {
  private readonly listeners = new Set<(value: Value) => void>();

  constructor(public value: Value) {}

  set(value: Value): void {
    this.value = value;
    for (const listener of this.listeners) listener(value);
  }

  use(): Value {
    const [, listener] = useState(this.value);
    useLayoutEffect(() => {
      this.listeners.add(listener);
      listener(this.value);
      return () => this.listeners.delete(listener);
    }, []);
    return this.value;
  }
}

/** A setting that this browser remembers. */
export function useSetting<Value>(name: string, usual: Value): [Value, (value: Value) => void] {
  const [value, setValue] = useState<Value>(() => JSON.parse(localStorage.getItem(name) ?? 'null') ?? usual);
  useEffect(() => localStorage.setItem(name, JSON.stringify(value)), [value]);
  return [value, setValue];
}
