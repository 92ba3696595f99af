import { Job } from '../../client/job.ts';
import { EXIT } from '../terminal/interrupt.ts';
import { tell } from '../terminal/output.ts';
import { summaryOf } from '../terminal/summary.ts';
import { withServers } from './with-servers.ts';

/** `cancel` and `pause`. */
export function halt(request: 'cancel' | 'pause', id: string): Promise<number> {
  return withServers(async (servers) => {
    tell(summaryOf(await new Job(servers, id)[request]()));
    return EXIT.done;
  });
}
