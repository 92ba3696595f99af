// A claim only tells other reviewers that somebody has a document open. It keeps them from deciding once it carries a
// decision that can still be undone.
import { stringifyJson } from '../shared/json/text.ts';
import type { Claim, ReviewDecision } from '../shared/review/types.ts';
import type { Sql } from './database.ts';

/** A job's key, and a position in it. */
export type HeldAt = [job: number, position: number];

const AT = 'job = $1 AND position = $2';
const EXPIRY = `clock_timestamp() + $5 * interval '1 millisecond'`;

/** Of a row `claim`, as a `Claim`. */
export const CLAIM = `json_build_object('by', claim.reviewer, 'holder', claim.holder)`;

/**
 * Gives the claim that stands afterwards, which may be another's. Undefined if the document does not wait.
 * A named holder's former claim ends in the same statement, so nobody sees it on two documents.
 */
export async function takeClaim(
  sql: Sql,
  at: HeldAt,
  { by, holder }: Claim,
  { milliseconds, takesOver }: { milliseconds: number; takesOver: boolean },
): Promise<(Claim & { hasDecided: boolean }) | undefined> {
  const yields = `claim.decision IS NULL AND ($6 OR claim.expires_at < now() OR (claim.reviewer, claim.holder) = ($3, $4))`;
  const kept = (column: string): string =>
    `${column} = CASE WHEN ${yields} THEN excluded.${column} ELSE claim.${column} END`;
  const [claim] = await sql.query<Claim & { hasDecided: boolean }>(
    `WITH standing AS (
       INSERT INTO tercet.claims AS claim (job, position, reviewer, holder, expires_at)
       SELECT job, position, $3, $4, ${EXPIRY} FROM tercet.documents JOIN tercet.jobs ON key = job
       WHERE ${AT} AND status = 'waiting' AND finished_at IS NULL
       ON CONFLICT (job, position) DO UPDATE SET ${['reviewer', 'holder', 'expires_at'].map(kept).join(', ')}
       RETURNING reviewer, holder, decision),
     former AS (
       DELETE FROM tercet.claims WHERE $4 <> '' AND reviewer = $3 AND holder = $4 AND NOT (${AT})
         AND (reviewer, holder) IN (SELECT reviewer, holder FROM standing))
     SELECT reviewer AS by, holder, decision IS NOT NULL AS "hasDecided" FROM standing`,
    [...at, by, holder, milliseconds, takesOver],
  );
  return claim;
}

export async function giveUpClaim(sql: Sql, at: HeldAt, { by, holder }: Claim): Promise<void> {
  const text = `DELETE FROM tercet.claims WHERE ${AT} AND reviewer = $3 AND holder = $4 AND decision IS NULL`;
  await sql.query(text, [...at, by, holder]);
}

/** Ends whatever claim there is, and gives the decision that it has carried. */
export async function endClaim(sql: Sql, at: HeldAt): Promise<ReviewDecision | undefined> {
  const text = `DELETE FROM tercet.claims WHERE ${AT} RETURNING decision`;
  return (await sql.query<{ decision: ReviewDecision | null }>(text, at))[0]?.decision ?? undefined;
}

export async function delayDecision(
  sql: Sql,
  at: HeldAt,
  decision: ReviewDecision,
  milliseconds: number,
): Promise<void> {
  await sql.query(
    `INSERT INTO tercet.claims (job, position, reviewer, decision, expires_at, holder) VALUES ($1, $2, $3, $4, ${EXPIRY}, '')`,
    [...at, decision.by, stringifyJson(decision), milliseconds],
  );
}

/** False if there is no such decision, or no longer. */
export async function dropDelayedDecision(
  sql: Sql,
  at: HeldAt,
  { by, key }: Partial<ReviewDecision>,
): Promise<boolean> {
  const text = `DELETE FROM tercet.claims WHERE ${AT} AND reviewer = $3 AND decision ->> 'key' = coalesce($4, decision ->> 'key') RETURNING job`;
  return (await sql.query(text, [...at, by, key])).length > 0;
}

export interface DelayedDecision {
  job: string;
  position: number;
  decision: ReviewDecision;
}

/** Those that are due within so long. It also clears away the claims that have run out. */
export function listDueDecisions(
  sql: Sql,
  pipelines: string[] | null,
  milliseconds: number,
): Promise<DelayedDecision[]> {
  return sql.query(
    `WITH expired AS (DELETE FROM tercet.claims WHERE expires_at < now() AND decision IS NULL)
     SELECT id AS job, position, decision FROM tercet.claims JOIN tercet.jobs ON key = job
     WHERE decision IS NOT NULL AND expires_at < now() + $2 * interval '1 millisecond' AND ($1::text[] IS NULL OR name = ANY ($1))
     ORDER BY expires_at`,
    [pipelines, milliseconds],
  );
}
