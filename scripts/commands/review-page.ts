import { once } from 'node:events';
import { Job } from '../../client/job.ts';
import { StoredJobs } from '../../client/service/stored-jobs.ts';
import { serveLocally } from '../../web/local-site.ts';
import type { WebServer } from '../../web/server.ts';
import { EXIT, interruption } from '../terminal/interrupt.ts';
import { print, tell } from '../terminal/output.ts';
import { withServers } from './with-servers.ts';

const CLOSING_MS = 1000;

export function openReviewPage(job: string | undefined, { port }: { port?: number }): Promise<number> {
  return withServers(async (servers) => {
    if (job !== undefined) await new Job(servers, job).definition();
    const jobs = await StoredJobs.open(servers);
    const ended = AbortSignal.any([interruption(), servers.lost, jobs.broken]);
    let page: WebServer | undefined;
    try {
      page = await serveLocally(jobs, port);
      await print(`${page.url}/${job === undefined ? '' : `#${new URLSearchParams({ job })}`}`);
      tell('Open this link in a browser. The page stays up until Ctrl-C.');
      if (!ended.aborted) await once(ended, 'abort');
    } finally {
      await page?.close(CLOSING_MS);
      await jobs.close();
    }
    servers.lost.throwIfAborted();
    jobs.broken.throwIfAborted();
    return EXIT.done;
  });
}
