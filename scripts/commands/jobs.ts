import { listRecords } from '../../client/jobs/view.ts';
import { dollars } from '../../shared/models/money.ts';
import { EXIT } from '../terminal/interrupt.ts';
import { jsonText, print, tell } from '../terminal/output.ts';
import { table } from '../terminal/text.ts';
import { withServers } from './with-servers.ts';

export function jobs({ json, limit }: { json?: boolean; limit: number }): Promise<number> {
  return withServers(async (servers) => {
    const records = await listRecords(servers, limit);
    const rows = records.map(({ id, pipeline, purpose, state, reason, done, failed, total, cost, createdAt }) =>
      [
        id,
        purpose ? `${pipeline} (${purpose})` : pipeline,
        reason ? `${state} (${reason.kind})` : state,
        done,
        failed,
        total,
        dollars(cost),
        createdAt.toLocaleString('sv'),
      ].map(String),
    );
    if (json) await print(jsonText(records, 2));
    else if (rows.length === 0) tell('There are no jobs yet. `tercet run PIPELINE INPUT...` starts one.');
    else await print(table(['job', 'pipeline', 'state', 'done', 'failed', 'total', 'cost', 'started'], rows));
    return EXIT.done;
  });
}
