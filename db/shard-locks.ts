import type { Range } from '../shared/jobs/job.ts';
import type { Sql } from './database.ts';
import { LEASE_MS } from './leases.ts';

/** One attempt's claim on one stage of one shard. */
export interface ShardClaim {
  job: number;
  range: Range;
  stage: string;
  holder: string;
}

const EXPIRY = `now() + interval '${LEASE_MS} milliseconds'`;
const HELD = 'job = $1 AND shard = $2 AND stage = $3 AND holder = $4';
const keyOf = ({ job, range, stage, holder }: ShardClaim): unknown[] => [job, range.first, stage, holder];

/**
 * Undefined while another holds it. A lock that was never released is left by a crash, so this also gives how many
 * holders in a row have died without recording a call or a result.
 */
export async function takeShardLock(sql: Sql, claim: ShardClaim): Promise<{ crashes: number } | undefined> {
  const [taken] = await sql.query<{ crashes: number }>(TAKE, [...keyOf(claim), claim.range.end]);
  return taken;
}

const rowsIn = (table: string): string =>
  `(SELECT count(*) FROM tercet.${table} WHERE job = $1 AND position >= $2 AND position < $5 AND stage = $3)`;

const TAKE = `
  INSERT INTO tercet.shard_locks AS held (job, shard, stage, holder, expires_at) VALUES ($1, $2, $3, $4, ${EXPIRY})
  ON CONFLICT (job, shard, stage) DO UPDATE SET holder = excluded.holder, expires_at = excluded.expires_at, (progress, crashes) = (
    SELECT written, CASE WHEN written = held.progress THEN held.crashes + 1 ELSE 1 END
    FROM (SELECT ${rowsIn('calls')} + ${rowsIn('stage_results')} AS written) AS so_far)
  WHERE held.expires_at <= now() RETURNING crashes`;

/** False when another has taken it meanwhile, also if that one has let go of it again. */
export async function renewShardLock(sql: Sql, claim: ShardClaim): Promise<boolean> {
  const text = `UPDATE tercet.shard_locks SET expires_at = ${EXPIRY} WHERE ${HELD} RETURNING job`;
  return (await sql.query(text, keyOf(claim))).length > 0;
}

export async function releaseShardLock(sql: Sql, claim: ShardClaim): Promise<void> {
  await sql.query(`DELETE FROM tercet.shard_locks WHERE ${HELD}`, keyOf(claim));
}

/** Whether some attempt is at work on one of these stages of a shard. */
export async function isAnyLocked(sql: Sql, job: number, range: Range, stages: string[]): Promise<boolean> {
  const text =
    'SELECT FROM tercet.shard_locks WHERE job = $1 AND shard = $2 AND stage = ANY ($3) AND expires_at > now()';
  return (await sql.query(text, [job, range.first, stages])).length > 0;
}
