import { type Database, lock, type Sql } from './database.ts';

/** A holder that has not claimed again after this long is taken for dead. */
export const LEASE_MS = 5000;

export interface Claim {
  name: string;
  holder: string;
  /** How much there is of the thing, for all holders together. */
  limit: number;
  /** How much this holder may be using right now. It keeps that much, even above its share. */
  used: number;
}

/** Takes or renews a fair share of something that all workers share, and says how much this holder may use. */
export function claimLease(database: Database, { name, holder, limit, used }: Claim): Promise<number> {
  return database.transaction(async (sql) => {
    await lock(sql, `lease ${name}`);
    const [{ granted } = { granted: 0 }] = await sql.query<{ granted: number }>(CLAIM, [name, holder, limit, used]);
    return granted;
  });
}

const CLAIM = `
  WITH expired AS (
    DELETE FROM tercet.leases WHERE name = $1 AND holder <> $2 AND expires_at <= statement_timestamp()
  ), share AS (
    SELECT greatest(0, least(ceil($3::numeric / (count(*) + 1)), $3 - coalesce(sum(amount), 0))) AS granted
    FROM tercet.leases WHERE name = $1 AND holder <> $2 AND expires_at > statement_timestamp()
  ), renewed AS (
    INSERT INTO tercet.leases (name, holder, amount, expires_at)
    SELECT $1, $2, greatest(granted, $4::integer), statement_timestamp() + interval '${LEASE_MS} milliseconds' FROM share
    ON CONFLICT (name, holder) DO UPDATE SET amount = excluded.amount, expires_at = excluded.expires_at
  )
  SELECT granted FROM share`;

export async function releaseLease(sql: Sql, name: string, holder: string): Promise<void> {
  await sql.query('DELETE FROM tercet.leases WHERE name = $1 AND holder = $2', [name, holder]);
}

/** Books the next free stretch of a rate that all workers share, and says how long it is until that begins. */
export async function bookRate(sql: Sql, name: string, milliseconds: number): Promise<number> {
  const [{ wait } = { wait: 0 }] = await sql.query<{ wait: number }>(
    `INSERT INTO tercet.paces AS pace (name, free_at) VALUES ($1, now() + $2 * interval '1 millisecond')
     ON CONFLICT (name) DO UPDATE SET free_at = greatest(pace.free_at, now()) + $2 * interval '1 millisecond'
     RETURNING extract(epoch FROM free_at - now()) * 1000 - $2 AS wait`,
    [name, milliseconds],
  );
  return wait;
}
