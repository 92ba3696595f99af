import { type OldJob, pruneJobs } from '../../client/prune.ts';
import { sumOf } from '../../shared/lists.ts';
import { durationFlag } from '../terminal/duration-flag.ts';
import { EXIT } from '../terminal/interrupt.ts';
import { jsonText, print, tell } from '../terminal/output.ts';
import { counted, dateTime, table } from '../terminal/text.ts';
import { withServers } from './with-servers.ts';

interface PruneFlags {
  olderThan: string;
  dryRun?: boolean;
  json?: boolean;
}

export function prune({ olderThan, dryRun = false, json }: PruneFlags): Promise<number> {
  const age = durationFlag('--older-than', olderThan);
  return withServers(async (servers) => {
    const jobs = await pruneJobs(servers, age, dryRun);
    const shown = jobs.map(({ key: _, ...job }) => ({ ...job, deleted: !dryRun && !job.keptFor }));
    if (json) await print(jsonText(shown, 2));
    else if (jobs.length > 0) await print(tableOf(jobs, dryRun));
    const going = jobs.filter(({ keptFor }) => !keptFor);
    const documents = sumOf(going, (job) => job.documents);
    const verb = dryRun ? 'Would delete' : 'Deleted';
    tell(
      `${verb} ${counted(going.length, 'job')} of ${counted(documents, 'document')}. The documents and their stored rows stay.`,
    );
    return EXIT.done;
  });
}

function tableOf(jobs: OldJob[], dryRun: boolean): string {
  const rows = jobs.map(({ id, pipeline, finishedAt, documents, calls, keptFor }) => {
    const fate = keptFor ? `kept: ${keptFor}` : dryRun ? 'would go' : 'deleted';
    return [id, pipeline, dateTime(finishedAt), documents, calls, fate].map(String);
  });
  return table(['job', 'pipeline', 'ended', 'documents', 'calls', 'fate'], rows);
}
