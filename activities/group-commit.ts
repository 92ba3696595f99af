import { isOutage } from '../shared/db/outage.ts';
import { backoff, sleep } from './sleep.ts';

const LONGEST_BACKOFF_MS = 2000;

/**
 * Writes each item as it arrives, or together with all that arrive while the last write is under way. It sits out a
 * database outage until `giveUp` aborts, because what it holds has been paid for. `write` must be safe to repeat.
 */
export function groupCommit<Item>(
  write: (items: Item[]) => Promise<void>,
  giveUp: AbortSignal,
): (item: Item) => Promise<void> {
  let gathering: { items: Item[]; written: Promise<void> } | undefined;
  let previous: Promise<unknown> = Promise.resolve();

  async function writeGathered(items: Item[]): Promise<void> {
    await previous;
    await new Promise(setImmediate);
    gathering = undefined;
    for (let failures = 1; ; failures++) {
      try {
        return await write(items);
      } catch (error) {
        if (!isOutage(error)) throw error;
        await sleep(backoff(failures, LONGEST_BACKOFF_MS), giveUp);
      }
    }
  }

  return (item) => {
    if (!gathering) {
      const items: Item[] = [];
      gathering = { items, written: writeGathered(items) };
      previous = gathering.written.catch(() => {});
    }
    gathering.items.push(item);
    return gathering.written;
  };
}
