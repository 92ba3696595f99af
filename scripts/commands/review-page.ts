import { once } from 'node:events';
import { readRecord } from '../../db/jobs.ts';
import { servePage } from '../../web/server.ts';
import { EXIT, interruption } from '../terminal/interrupt.ts';
import { print, tell } from '../terminal/output.ts';
import { withServers } from './with-servers.ts';

export function openReviewPage(job: string | undefined, { port }: { port?: number }): Promise<number> {
  return withServers(async (servers) => {
    const [database] = await Promise.all([servers.database(), servers.client()]);
    if (job !== undefined) await readRecord(database, job);
    const page = await servePage(servers, port);
    const ended = AbortSignal.any([interruption(), servers.lost]);
    try {
      await print(page.link(job));
      tell('Open this link in a browser. The page stays up until Ctrl-C.');
      if (!ended.aborted) await once(ended, 'abort');
    } finally {
      await page.close();
    }
    servers.lost.throwIfAborted();
    return EXIT.done;
  });
}
