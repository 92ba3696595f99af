import {
  type Delivery,
  type DeliveryStatus,
  listDeliveries,
  readEndpoints,
  requeueDeliveries,
} from '../db/deliveries.ts';
import type { Attribution } from '../shared/access.ts';
import { NotFound } from '../shared/errors.ts';
import { numbersIn, type Page, type PageOptions, readPage } from '../shared/page.ts';
import { recordAction } from './actions.ts';
import { checkChoice } from './choices.ts';
import { knownPipeline, type PipelineName } from './documents/known-pipeline.ts';
import { environmentFor } from './environment.ts';
import type { Servers } from './servers.ts';

export type { Delivery };

export const DELIVERY_STATUSES = ['pending', 'delivered', 'failed'] as const satisfies DeliveryStatus[];
const SENDING_MS = 60_000;

/** A pipeline's webhooks. */
export class Deliveries {
  /** @internal Use `tercet.deliveries`. */
  constructor(
    private readonly servers: Servers,
    private readonly pipeline: PipelineName,
  ) {}

  /** Oldest first. */
  async list(options: PageOptions & { status?: DeliveryStatus } = {}): Promise<Page<Delivery>> {
    const [{ status }, [after = 0]] = [options, numbersIn(options)];
    if (status !== undefined) checkChoice('status', status, DELIVERY_STATUSES);
    const { name } = await knownPipeline(this.servers, this.pipeline);
    const database = await this.servers.database();
    const page = await readPage(
      options,
      (limit) => listDeliveries(database, name, { status, after, limit }),
      ({ key }) => key,
    );
    return { ...page, items: page.items.map(({ key, ...delivery }) => delivery) };
  }

  /**
   * Has workers send them again, under the same ids, and gives their number.
   * @param options.ids default: all that have not got through.
   */
  async retry({ ids, ...who }: Attribution & { ids?: string[] } = {}): Promise<number> {
    const { name } = await knownPipeline(this.servers, this.pipeline);
    const database = await this.servers.database();
    const count = await database.transaction(async (sql) => {
      const requeued = new Set(await requeueDeliveries(sql, name, await readEndpoints(sql, name), ids));
      const unknown = ids?.filter((id) => !requeued.has(id)) ?? [];
      if (unknown.length > 0)
        throw new NotFound(`${name} has no delivery ${unknown.join(', ')}. \`tercet deliveries\` lists them.`);
      return requeued.size;
    });
    await recordAction(this.servers, who, { action: 'deliveries.retry', pipeline: name, details: { count } });
    return count;
  }

  /** @internal Sends what is due from this process, if it has the secrets. */
  async sendNow(): Promise<void> {
    const { name, file } = await knownPipeline(this.servers, this.pipeline);
    const database = await this.servers.database();
    const env = await environmentFor(this.servers, file);
    if (!(await readEndpoints(database, name)).every(({ secretEnv }) => env[secretEnv])) return;
    const { Deliverer } = await import('../workers/webhooks/deliverer.ts');
    await new Deliverer({ database, onNotice: this.servers.options.onNotice }, name, env).stop(SENDING_MS);
  }
}
