import { Job } from '../../client/job.ts';
import { type ContinueOptions, continueJob } from '../../client/jobs/continue.ts';
import { checkWritable } from '../../client/writable.ts';
import { type FollowFlags, follow } from './follow.ts';
import { withServers } from './with-servers.ts';

export function continueFrom(parent: string, flags: ContinueOptions & FollowFlags): Promise<number> {
  return withServers(async (servers) => {
    await checkWritable(flags.output, [flags.pipeline]);
    const launched = await continueJob(servers, parent, { ...flags, worksHere: !flags.detach });
    return follow(new Job(servers, launched.id, launched), flags);
  });
}
