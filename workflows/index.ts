export { tercetJob } from './job.ts';
export { tercetShard } from './shard.ts';
