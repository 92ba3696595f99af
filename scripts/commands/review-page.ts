import { once } from 'node:events';
import { Job } from '../../client/job.ts';
import { PrivateWorker } from '../../client/jobs/private-worker.ts';
import { servePage } from '../../web/server.ts';
import { EXIT, interruption } from '../terminal/interrupt.ts';
import { print, tell } from '../terminal/output.ts';
import { withServers } from './with-servers.ts';

export function openReviewPage(job: string | undefined, { port }: { port?: number }): Promise<number> {
  return withServers(async (servers) => {
    const [worker] = await Promise.all([PrivateWorker.open(servers), servers.client()]);
    if (job !== undefined) await new Job(servers, job).definition();
    // The page is a client. One worker stands beside it, for the jobs that the page sets going.
    const page = await servePage(servers, {
      port,
      beforeChange: (id) => worker.serveThePipelineOf(id),
      onGoingOn: (id) => worker.acceptStored(id),
    });
    const ended = AbortSignal.any([interruption(), servers.lost, worker.broken]);
    try {
      await print(page.link(job));
      tell('Open this link in a browser. The page stays up until Ctrl-C.');
      if (!ended.aborted) await once(ended, 'abort');
    } finally {
      page.close();
      await worker.stop();
    }
    servers.lost.throwIfAborted();
    worker.broken.throwIfAborted();
    return EXIT.done;
  });
}
