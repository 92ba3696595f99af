import { retryingLater } from '../../activities/batches/task.ts';
import { cancelAndCollect } from '../../activities/close-batches.ts';
import { JobContexts } from '../../activities/runtime/job-contexts.ts';
import type { Resources } from '../../activities/runtime/resources.ts';
import { StopSignals } from '../../activities/runtime/stop-signals.ts';
import { TryLater } from '../../activities/runtime/try-later.ts';
import { type Batch, listBatches, readLinesOf, StaleBatch } from '../../db/batches.ts';
import type { Sql } from '../../db/database.ts';
import type { Copies } from '../../db/forget.ts';
import { readRow } from '../../db/jobs.ts';
import { sleep } from '../../shared/async/sleep.ts';
import { messageOf } from '../../shared/errors.ts';
import { withCode, withoutCode } from '../jobs/stored-pipeline.ts';
import type { Servers } from '../servers.ts';

/** Providers take up to ten minutes to cancel a batch. */
const LONGEST_WAIT_MS = 900_000;

/** The batches that a provider still holds of a job's copies. */
export async function batchesWith(sql: Sql, { job, positions }: Copies): Promise<Batch[]> {
  const wanted = new Set(positions);
  const found: Batch[] = [];
  for (const batch of await listBatches(sql, job)) {
    if (!batch.cleaned && (await readLinesOf(sql, batch)).some(([position]) => wanted.has(position))) found.push(batch);
  }
  return found;
}

/**
 * A line cannot be taken out of a batch, so the batch is cancelled and deleted. What it had answered for other documents is
 * kept, and their job sends the rest again. Says why, if it has to be left.
 */
export async function withdrawBatches(
  servers: Servers,
  resources: Resources,
  copies: Copies,
): Promise<string | undefined> {
  const { database } = resources;
  const signals = new StopSignals();
  const contexts = new JobContexts(
    resources,
    (job) => withCode(servers, job).catch(() => withoutCode(servers, job)),
    signals.abort,
  );
  const deadline = Date.now() + LONGEST_WAIT_MS;
  for (
    let batches = await batchesWith(database, copies);
    batches.length > 0;
    batches = await batchesWith(database, copies)
  ) {
    try {
      const context = await contexts.of(await readRow(database, copies.job));
      context.tellOnce(
        `Cancelling the batches of job ${copies.job} that hold the documents. The provider may take ten minutes.`,
      );
      await retryingLater(context, () => cancelAndCollect(context, batches, signals));
    } catch (error) {
      const willPass = error instanceof StaleBatch || (error instanceof TryLater && !error.obstacle);
      if (!willPass || Date.now() > deadline) {
        const ids = batches.map(({ id, nonce }) => id ?? nonce).join(', ');
        return `The provider still holds the batches ${ids} of job ${copies.job}, until that job collects them or is cancelled. ${messageOf(error)}`;
      }
      await sleep(error instanceof TryLater ? error.milliseconds : 0, servers.lost);
    }
  }
  return undefined;
}
