import { Job } from '../../client/job.ts';
import { checkWritable } from '../../client/writable.ts';
import { EXIT } from '../terminal/interrupt.ts';
import { withServers } from './with-servers.ts';
import { type OutputFlags, writeResults } from './write-results.ts';

export function results(id: string, flags: OutputFlags & { failed?: boolean }): Promise<number> {
  return withServers(async (servers) => {
    await checkWritable(flags.output);
    const job = new Job(servers, id);
    await writeResults(job, job.results({ failed: flags.failed }), flags);
    return EXIT.done;
  });
}
