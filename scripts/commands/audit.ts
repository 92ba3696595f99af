import { type Action, readActions } from '../../client/actions.ts';
import { allPages } from '../../shared/page.ts';
import { EXIT } from '../terminal/interrupt.ts';
import { jsonText, print, tell } from '../terminal/output.ts';
import { table } from '../terminal/text.ts';
import { withServers } from './with-servers.ts';

export function audit({ limit, json }: { limit: number; json?: boolean }): Promise<number> {
  return withServers(async (servers) => {
    const actions: Action[] = [];
    for await (const action of allPages((page) => readActions(servers, page)))
      if (actions.push(action) === limit) break;
    const rows = actions.map(({ at, by, action, pipeline, job, details: { digests, ...details } }) => [
      at.toLocaleString('sv'),
      by,
      action,
      job ?? pipeline ?? '',
      Object.keys(details).length > 0 ? jsonText(details) : '',
    ]);
    if (json) await print(jsonText(actions, 2));
    else if (rows.length > 0) await print(table(['when', 'who', 'what', 'of', 'details'], rows));
    else tell('Nothing has been recorded yet.');
    return EXIT.done;
  });
}
