import { startJob } from '../../client/jobs/start.ts';
import type { Json } from '../../shared/json/json.ts';
import { tell } from '../terminal/output.ts';
import { type FollowFlags, follow } from './follow.ts';
import { withServers } from './with-servers.ts';

interface RunFlags extends FollowFlags {
  jobId?: string;
  cache: boolean;
  budget?: number;
  batch?: boolean;
  dryRun?: boolean;
  onlyNew?: boolean;
  overwrite?: boolean;
}

export async function run(pipeline: string, inputs: string[], flags: RunFlags): Promise<number> {
  if (flags.dryRun && flags.onlyNew)
    tell('A dry run needs no server, so it also counts the documents that --only-new would leave out.');
  if (flags.dryRun) return (await import('./dry-run.ts')).showDryRun(pipeline, inputs, flags);
  return withServers(async (servers) => {
    const launch = { ...flags, worksHere: !flags.detach, outputFile: flags.output };
    return follow(await startJob<Json>(servers, pipeline, inputs, launch), flags);
  });
}
