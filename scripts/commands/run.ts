import { startJob } from '../../client/jobs/start.ts';
import { TercetError } from '../../shared/errors.ts';
import type { BudgetPeriod } from '../../shared/jobs/service-settings.ts';
import type { Json } from '../../shared/json/json.ts';
import { tell } from '../terminal/output.ts';
import { type FollowFlags, follow } from './follow.ts';
import { withServers } from './with-servers.ts';

interface RunFlags extends FollowFlags {
  watch?: boolean;
  settle?: string;
  budgetPer?: BudgetPeriod;
  jobId?: string;
  cache: boolean;
  budget?: number;
  batch?: boolean;
  dryRun?: boolean;
  onlyNew?: boolean;
  overwrite?: boolean;
}

export async function run(pipeline: string, inputs: string[], flags: RunFlags): Promise<number> {
  if (flags.watch) return (await import('./watch.ts')).watchFiles(pipeline, inputs, flags);
  if (flags.settle !== undefined) throw new TercetError('usage', '--settle is for --watch. Add that, or leave it out.');
  if (flags.dryRun && flags.onlyNew)
    tell('A dry run needs no server, so it also counts the documents that --only-new would leave out.');
  if (flags.dryRun) return (await import('./dry-run.ts')).showDryRun(pipeline, inputs, flags);
  return withServers(async (servers) => {
    const launch = { ...flags, worksHere: !flags.detach, outputFile: flags.output };
    return follow(await startJob<Json>(servers, pipeline, inputs, launch), flags);
  });
}
