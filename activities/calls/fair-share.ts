import { randomUUID } from 'node:crypto';
import type { Database } from '../../db/database.ts';
import { claimLease, LEASE_MS, releaseLease } from '../../db/leases.ts';
import { sleep } from '../../shared/async/sleep.ts';

interface Holder {
  used(): number;
  onGranted(amount: number): void;
}

const RENEW_MS = LEASE_MS / 4;
const RETRY_MS = 250;

/** Keeps a share of something that all workers share, until `signal` aborts, and then gives it back. */
export async function keepShare(
  database: Database,
  { name, limit }: { name: string; limit: number },
  { used, onGranted }: Holder,
  signal: AbortSignal,
): Promise<void> {
  const holder = randomUUID();
  for (let granted = 0; !signal.aborted; ) {
    // Until it is told of less, the holder may take up all that it had.
    const held = Math.max(used(), granted);
    // Without the database nothing can be recorded either, so having no share is right.
    granted = await claimLease(database, { name, holder, limit, used: held }).catch(() => 0);
    if (signal.aborted) break;
    onGranted(granted);
    await sleep(granted === limit ? RENEW_MS : RETRY_MS, signal).catch(() => {});
  }
  await releaseLease(database, name, holder).catch(() => {}); // It expires by itself.
}
