import { type Action, readActions } from '../../client/actions.ts';
import { allPages } from '../../shared/page.ts';
import { EXIT } from '../terminal/interrupt.ts';
import { jsonText, printList } from '../terminal/output.ts';
import { dateTime } from '../terminal/text.ts';
import { withServers } from './with-servers.ts';

export function audit({ limit, json }: { limit: number; json?: boolean }): Promise<number> {
  return withServers(async (servers) => {
    const actions: Action[] = [];
    for await (const action of allPages((page) => readActions(servers, page)))
      if (actions.push(action) === limit) break;
    await printList(actions, json, {
      header: ['when', 'who', 'what', 'of', 'details'],
      rowOf: ({ at, by, action, pipeline, job, details: { digests, ...details } }) => [
        dateTime(at),
        by,
        action,
        job ?? pipeline ?? '',
        Object.keys(details).length > 0 ? jsonText(details) : '',
      ],
      none: 'Nothing has been recorded yet.',
    });
    return EXIT.done;
  });
}
