import type { Resources } from '../activities/runtime/resources.ts';
import { dropOldDeliveries } from '../db/deliveries.ts';
import { isOutage } from '../db/outage.ts';
import { eraseExpired } from '../db/retention.ts';
import { messageOf } from '../shared/errors.ts';
import type { Environment } from '../shared/pipeline/variables.ts';
import { repeating } from './repeating.ts';
import { Deliverer } from './webhooks/deliverer.ts';

const SWEEP_MS = 60_000;

/** What a worker does for a pipeline beside its jobs: it sends webhooks, and erases what has been kept long enough. */
export function startChores(
  resources: Resources,
  { pipeline, env, retention }: { pipeline: string; env: Environment; retention: number | undefined },
): { stop(graceMs: number): Promise<void> } {
  const { database, onNotice } = resources;
  const deliverer = new Deliverer(resources, pipeline, env);
  async function sweep(stopped: AbortSignal): Promise<void> {
    while (retention !== undefined && !stopped.aborted && (await eraseExpired(database, pipeline, retention)));
    while (!stopped.aborted && (await dropOldDeliveries(database, pipeline)));
  }
  const stopSweeping = repeating(Math.min(SWEEP_MS, retention ?? SWEEP_MS), sweep, (error) => {
    if (!isOutage(error))
      onNotice(`Documents past their retention period could not be erased yet: ${messageOf(error)}`);
  });
  return { stop: async (graceMs) => void (await Promise.all([deliverer.stop(graceMs), stopSweeping()])) };
}
