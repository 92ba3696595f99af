// FROZEN: the workflows of format version 1 (commit 3d767b4), and the only code that serves their histories.
//
// They must go on replaying, so no command in this folder may be added, removed or moved. Their activities no longer
// exist. The first worker that finds such a job sends it `assign`, and the job continues as new on today's code, from its
// cursor. Its shards are terminated with the old run, which loses nothing: what they had done is in Postgres.
export { type JobInput, tercetJob } from './job.ts';
export { type ShardInput, tercetShard } from './shard.ts';
