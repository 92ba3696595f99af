import { readDefinition, readRow } from '../../db/jobs.ts';
import { listUnfinished, readStatuses } from '../../db/open-jobs.ts';
import { isOutage } from '../../db/outage.ts';
import { readResults } from '../../db/results.ts';
import { sleep } from '../../shared/async/sleep.ts';
import { isFinal } from '../../shared/jobs/job.ts';
import type { Result } from '../../shared/jobs/results.ts';
import { readStatus, type WaitOptions } from '../jobs/status.ts';
import { viewJob } from '../jobs/view.ts';
import type { Servers } from '../servers.ts';

const POLL_MS = 250;

/** From now on, an open job's result lines as its documents end or come to wait for review, until the job has ended. */
export async function followResults(
  servers: Servers,
  id: string,
  { signal, onProgress }: WaitOptions & { signal: AbortSignal },
): Promise<AsyncIterable<Result>> {
  const database = await servers.database();
  const job = await readDefinition(database, id);
  const unfinished = new Map(
    (await listUnfinished(database, job.key)).map(({ position, status }) => [position, status]),
  );
  let next = job.total;
  let shown = '';

  async function look(): Promise<{ lines: Result[]; isOver: boolean }> {
    const row = await readRow(database, id);
    const statuses = await readStatuses(database, job.key, [...unfinished.keys()], next);
    const positions = statuses.flatMap(({ position, status }) =>
      status === 'pending' || status === unfinished.get(position) ? [] : position,
    );
    const lines: Result[] = [];
    if (positions.length > 0) for await (const line of readResults(database, job, row, { positions })) lines.push(line);
    const status = onProgress && (await readStatus(servers, id));
    // The workflow's last step comes after the row's, and may need this process's worker.
    const isOver = isFinal(row.state) && next >= row.total && !(await viewJob(servers, id)).workflow?.isOpen;

    if (status && JSON.stringify(status) !== shown) onProgress?.(status);
    shown = JSON.stringify(status);
    for (const { position, status: now } of statuses) {
      if (now === 'pending' || now === 'waiting') unfinished.set(position, now);
      else unfinished.delete(position);
      next = Math.max(next, position + 1);
    }
    return { lines, isOver };
  }

  return (async function* () {
    for (;;) {
      const seen = await look().catch((error: unknown) => (isOutage(error) ? undefined : Promise.reject(error)));
      yield* seen?.lines ?? [];
      if (seen?.isOver) return;
      await sleep(POLL_MS, signal);
    }
  })();
}
