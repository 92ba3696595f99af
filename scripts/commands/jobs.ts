import { listRecords } from '../../client/jobs/view.ts';
import { dollars } from '../../shared/models/money.ts';
import { EXIT } from '../terminal/interrupt.ts';
import { printList } from '../terminal/output.ts';
import { dateTime } from '../terminal/text.ts';
import { withServers } from './with-servers.ts';

export function jobs({ json, limit }: { json?: boolean; limit: number }): Promise<number> {
  return withServers(async (servers) => {
    const records = await listRecords(servers, limit);
    await printList(records, json, {
      header: ['job', 'pipeline', 'state', 'done', 'failed', 'total', 'cost', 'started'],
      rowOf: ({ id, pipeline, purpose, state, reason, done, failed, total, cost, createdAt }) => [
        id,
        purpose ? `${pipeline} (${purpose})` : pipeline,
        reason ? `${state} (${reason.kind})` : state,
        done,
        failed,
        total,
        dollars(cost),
        dateTime(createdAt),
      ],
      none: 'There are no jobs yet. `tercet run PIPELINE INPUT...` starts one.',
    });
    return EXIT.done;
  });
}
