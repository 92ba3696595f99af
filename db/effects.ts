import type { StageOutcome } from '../shared/jobs/results.ts';
import { stringifyJson } from '../shared/json/text.ts';
import type { Sql } from './database.ts';

/** One run of an `io` step with `once`, for one version of a document and its values. */
export interface Effect {
  pipeline: string;
  document: string;
  key: string;
}

const IS_IT = 'pipeline = $1 AND document = $2 AND key = $3';
const keyOf = ({ pipeline, document, key }: Effect): string[] => [pipeline, document, key];

/**
 * Writes the intent before the effect. A claim lasts as long as its holder has a shard's lock, so that of a dead worker is
 * taken over. Gives the outcome instead if the effect has happened.
 */
export async function claimEffect(
  sql: Sql,
  effect: Effect,
  holder: string,
): Promise<StageOutcome | 'claimed' | 'busy'> {
  const claimed = await sql.query(
    `INSERT INTO tercet.effects AS effect (pipeline, document, key, holder) VALUES ($1, $2, $3, $4)
     ON CONFLICT (pipeline, document, key) DO UPDATE SET holder = excluded.holder
     WHERE effect.outcome IS NULL AND NOT EXISTS (
       SELECT FROM tercet.shard_locks WHERE holder = effect.holder AND holder <> $4 AND expires_at > now())
     RETURNING key`,
    [...keyOf(effect), holder],
  );
  if (claimed.length > 0) return 'claimed';
  const [known] = await sql.query<{ outcome: StageOutcome | null }>(
    `SELECT outcome FROM tercet.effects WHERE ${IS_IT}`,
    keyOf(effect),
  );
  return known?.outcome ?? 'busy';
}

/** Changes nothing if the document has been forgotten meanwhile. */
export async function saveEffect(sql: Sql, effect: Effect, outcome: StageOutcome): Promise<void> {
  await sql.query(`UPDATE tercet.effects SET outcome = $4 WHERE ${IS_IT}`, [...keyOf(effect), stringifyJson(outcome)]);
}

export async function dropClaim(sql: Sql, effect: Effect, holder: string): Promise<void> {
  await sql.query(`DELETE FROM tercet.effects WHERE ${IS_IT} AND holder = $4 AND outcome IS NULL`, [
    ...keyOf(effect),
    holder,
  ]);
}
