import { isOutage, isStatementTimeout } from '../../db/outage.ts';
import { backoff, sleep } from '../../shared/async/sleep.ts';
import { databaseFaultOf } from '../../shared/jobs/database-faults.ts';
import { groupedLoader } from './grouped-loader.ts';

const LONGEST_BACKOFF_MS = 2000;
const MOST_TIMEOUTS = 10;

/**
 * Writes items as they arrive, several at a time. It sits out a database's outage or fault until `giveUp` aborts, because what it
 * holds has been paid for. `write` must be safe to repeat.
 */
export function groupCommit<Item>(
  write: (items: Item[]) => Promise<void>,
  giveUp: AbortSignal,
  lingerMs?: () => number,
): (item: Item) => Promise<void> {
  return groupedLoader(async (items: Item[]) => {
    for (let failures = 1; ; failures++) {
      try {
        await write(items);
        return items.map(() => undefined);
      } catch (error) {
        const isAway = isOutage(error) || databaseFaultOf(error)?.waits;
        if (!(isAway || (isStatementTimeout(error) && failures < MOST_TIMEOUTS))) throw error;
        await sleep(backoff(failures, LONGEST_BACKOFF_MS), giveUp);
      }
    }
  }, lingerMs);
}
