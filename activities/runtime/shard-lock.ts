import type { Database } from '../../db/database.ts';
import { LEASE_MS } from '../../db/leases.ts';
import { releaseShardLock, renewShardLock, type ShardClaim, takeShardLock } from '../../db/shard-locks.ts';
import { sleep } from '../../shared/async/sleep.ts';
import type { StopSignals } from './stop-signals.ts';
import { handedBack } from './try-later.ts';

const RENEW_MS = LEASE_MS / 4;
/** A lock that was renewed longer ago is not relied on without asking, so that what follows has time to begin. */
export const TRUSTED_MS = LEASE_MS / 2;
const RETRY_MS = 100;

/**
 * Runs `work` while no other attempt at the same stage of a shard does, since two would pay for the same calls. A worker
 * that was suspended past the lock's expiry finds that out in `signals.confirm`, before it sends anything.
 * @param work gets the number of attempts in a row that have died here without getting any further.
 */
export async function withShardLock<Value>(
  database: Database,
  place: Omit<ShardClaim, 'holder'>,
  signals: StopSignals,
  work: (crashes: number) => Promise<Value>,
): Promise<Value> {
  const claim = { ...place, holder: signals.holder };
  let renewedAt = Date.now();
  let taken = await takeShardLock(database, claim);
  while (!taken) {
    await sleep(RETRY_MS, signals.stop);
    renewedAt = Date.now();
    taken = await takeShardLock(database, claim);
  }

  let isLost = false;
  let renewing: Promise<void> | undefined;
  function renew(): Promise<void> {
    const askedAt = Date.now();
    renewing ??= renewShardLock(database, claim)
      .then((isHeld) => {
        isLost ||= !isHeld;
        if (isHeld) renewedAt = askedAt;
        else signals.stopFor(handedBack('Another attempt has taken over this shard.'));
      })
      .finally(() => {
        renewing = undefined;
      });
    return renewing;
  }

  signals.hasLostLock = async () => {
    while (!isLost && Date.now() - renewedAt > TRUSTED_MS) await renew();
    return isLost;
  };
  const renewals = setInterval(() => renew().catch(() => {}), RENEW_MS);
  try {
    return await work(taken.crashes);
  } finally {
    clearInterval(renewals);
    await releaseShardLock(database, claim).catch(() => {}); // It expires by itself.
  }
}
