import type { Counts } from '../shared/jobs/job.ts';
import type { JobInput } from '../shared/jobs/messages.ts';
import { runJob } from './job.ts';
import { runShard, type ShardInput } from './shard.ts';
import * as version1 from './version-1/index.ts';

/** A job, whose id is the workflow's. */
export function tercetJob(input?: JobInput | version1.JobInput): Promise<void> {
  return typeof input === 'object' ? runJob(input) : version1.tercetJob(input);
}

/** Some of a job's documents. */
export function tercetShard(input: ShardInput | version1.ShardInput): Promise<Counts | undefined> {
  return 'queue' in input ? runShard(input) : version1.tercetShard(input);
}
