import { isOutage } from '../../db/outage.ts';
import { backoff, sleep } from '../../shared/async/sleep.ts';
import { gathering } from './gather.ts';

const LONGEST_BACKOFF_MS = 2000;

/**
 * Writes items as they arrive, several at a time. It sits out a database outage until `giveUp` aborts, because what it
 * holds has been paid for. `write` must be safe to repeat.
 */
export function groupCommit<Item>(
  write: (items: Item[]) => Promise<void>,
  giveUp: AbortSignal,
): (item: Item) => Promise<void> {
  return gathering(async (items: Item[]) => {
    for (let failures = 1; ; failures++) {
      try {
        return await write(items);
      } catch (error) {
        if (!isOutage(error)) throw error;
        await sleep(backoff(failures, LONGEST_BACKOFF_MS), giveUp);
      }
    }
  });
}
