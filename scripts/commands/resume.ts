import { Job } from '../../client/job.ts';
import { checkWritable } from '../../client/writable.ts';
import { type FollowFlags, follow } from './follow.ts';
import { withServers } from './with-servers.ts';

export function resume(id: string, flags: FollowFlags & { budget?: number }): Promise<number> {
  return withServers(async (servers) => {
    await checkWritable(flags.output);
    const job = new Job(servers, id);
    if (flags.detach) await job.resume(flags);
    return follow(job, flags, flags);
  });
}
