import { setTimeout as sleep } from 'node:timers/promises';
import { groupedLoader } from '../../activities/runtime/grouped-loader.ts';
import type { Resources } from '../../activities/runtime/resources.ts';
import { type Attempted, type Claimed, claimDeliveries, recordAttempts } from '../../db/deliveries.ts';
import { groupBy } from '../../shared/lists.ts';
import type { Environment } from '../../shared/pipeline/variables.ts';
import { repeating } from '../repeating.ts';
import { attempt, TIMEOUT_MS } from './attempt.ts';

const POLL_MS = 250;
/** An endpoint with so many attempts under way gets no more, so that one that hangs delays no other. */
const AT_ONCE = 32;
const LEASE_MS = TIMEOUT_MS + 5000;
const NOTICES_APART_MS = 60_000;

/** Sends a pipeline's webhooks from the outbox. It runs beside the jobs and not in them, so no endpoint can hold one up. */
export class Deliverer {
  private readonly underWay = new Map<Promise<void>, string>();
  private readonly aborting = new AbortController();
  private readonly record: (attempted: Attempted) => Promise<unknown>;
  private readonly stopPolling: () => Promise<void>;
  private toldAt = 0;

  constructor(
    private readonly resources: Pick<Resources, 'database' | 'onNotice' | 'meters'>,
    private readonly pipeline: string,
    private readonly env: Environment,
  ) {
    this.record = groupedLoader((all: Attempted[]) => recordAttempts(resources.database, all).then(() => all));
    this.stopPolling = repeating(POLL_MS, (stopped) => this.sendDue(stopped));
  }

  /** Goes on for up to `graceMs` with what is due. Whatever is left then waits in the outbox. */
  async stop(graceMs: number): Promise<void> {
    const deadline = setTimeout(() => this.aborting.abort(), graceMs);
    await this.stopPolling();
    const finish = async (): Promise<void> => {
      await this.sendDue(this.aborting.signal).catch(() => {});
      await Promise.all(this.underWay.keys());
    };
    await Promise.race([finish(), sleep(graceMs + POLL_MS, undefined, { ref: false })]);
    clearTimeout(deadline);
  }

  private async sendDue(stopped: AbortSignal): Promise<void> {
    while (!stopped.aborted) {
      const busyUrls = [...groupBy([...this.underWay.values()], String)].flatMap(([url, { length }]) =>
        length >= AT_ONCE ? url : [],
      );
      const due = await claimDeliveries(this.resources.database, this.pipeline, {
        most: AT_ONCE,
        busyUrls,
        leaseMs: LEASE_MS,
      });
      for (const delivery of due) {
        // One whose outcome cannot be recorded comes due again.
        const sending = this.send(delivery)
          .catch(() => {})
          .finally(() => this.underWay.delete(sending));
        this.underWay.set(sending, delivery.url);
      }
      if (due.length === AT_ONCE) continue;
      if (busyUrls.length === 0) return;
      await Promise.race([Promise.all(this.underWay.keys()), sleep(POLL_MS)]);
    }
  }

  private async send(delivery: Claimed): Promise<void> {
    const { meters, onNotice } = this.resources;
    const attempted = await attempt(delivery, this.env, this.aborting.signal);
    await this.record(attempted);
    const { status, error } = attempted;
    meters?.onDelivery(this.pipeline, status === 'pending' ? 'retried' : status);
    if (error === null || Date.now() - this.toldAt < NOTICES_APART_MS) return;
    this.toldAt = Date.now();
    onNotice(
      `A webhook to ${new URL(delivery.url).host} did not get through (${error}). \`tercet deliveries\` lists them.`,
    );
  }
}
