import { Deliveries, type Delivery } from '../../client/deliveries.ts';
import { TercetError } from '../../shared/errors.ts';
import { allPages } from '../../shared/page.ts';
import { EXIT } from '../terminal/interrupt.ts';
import { printList, tell } from '../terminal/output.ts';
import { counted, dateTime } from '../terminal/text.ts';
import { withServers } from './with-servers.ts';

interface Flags {
  status?: Delivery['status'];
  retry?: boolean;
  json?: boolean;
}

export function deliveries(pipeline: string, ids: string[], { status, retry, json }: Flags): Promise<number> {
  if (ids.length > 0 && !retry) throw new TercetError('usage', 'Ids are for --retry. Add that, or leave them out.');
  return withServers(async (servers) => {
    const outbox = new Deliveries(servers, pipeline);
    if (retry) {
      tell(`Sending ${counted(await outbox.retry({ ids: ids.length > 0 ? ids : undefined }), 'webhook')} again.`);
      await outbox.sendNow();
    }
    const found: Delivery[] = [];
    for (const wanted of status ? [status] : (['failed', 'pending'] as const)) {
      for await (const delivery of allPages((page) => outbox.list({ ...page, status: wanted }))) found.push(delivery);
    }
    await printList(found, json, {
      header: ['id', 'event', 'of', 'status', 'attempts', 'last error', 'next attempt'],
      rowOf: ({ id, type, data, status: its, attempts, error, nextAttemptAt: next }) => [
        id,
        type,
        String(data.id ?? data.job),
        its,
        attempts,
        error ?? '',
        next ? dateTime(next) : '',
      ],
      none: status ? 'There are no such webhooks.' : 'All webhooks have got through.',
    });
    return EXIT.done;
  });
}
