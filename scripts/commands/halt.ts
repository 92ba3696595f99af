import { Job } from '../../client/job.ts';
import { EXIT } from '../terminal/interrupt.ts';
import { tell } from '../terminal/output.ts';
import { summaryOf } from '../terminal/summary.ts';
import { withServers } from './with-servers.ts';

/** `cancel`, `pause` and `seal`. */
export function halt(request: 'cancel' | 'pause' | 'seal', id: string): Promise<number> {
  return withServers(async (servers) => {
    const job = new Job(servers, id);
    if (request === 'cancel' && (await job.status()).batches.some(({ ended }) => !ended)) {
      tell('Cancelling the batches and collecting what they have finished. The provider may take ten minutes.');
    }
    tell(summaryOf(await job[request]()));
    return EXIT.done;
  });
}
