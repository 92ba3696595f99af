import type { Fault } from '../shared/extraction/call-record.ts';
import type { Json } from '../shared/json/json.ts';
import { storableJson } from '../shared/json/storable.ts';
import { stringifyJson } from '../shared/json/text.ts';
import type { OutputMode } from '../shared/models/call.ts';
import type { Sql } from './database.ts';

/**
 * Each state is written before the step that it announces, so after a crash the table says what may have happened.
 *
 *     preparing → creating → submitted → collected
 *                     ↓   ↗       ↓
 *                   doubted  →  void
 *
 * `creating` and `doubted` may exist at the provider: the first has not been looked for, the second once in vain.
 * A `void` batch ran nothing. `collected` and `void` are the ends.
 */
type BatchState = 'preparing' | 'creating' | 'doubted' | 'submitted' | 'collected' | 'void';

/** A line of a batch. Its id is the batch's nonce and its index. */
export type BatchCall = [position: number, question: string, revision: number, attempt: number];

export interface Batch {
  nonce: string;
  /** The first position of its shard. */
  shard: number;
  stage: string;
  model: string;
  state: BatchState;
  /** The provider's. */
  id: string | null;
  calls: number;
  mode: OutputMode | null;
  /** What the provider's adapter needs to find it again. */
  prepared: Json;
  /** Why it is void, or why its model gets no further batches. */
  fault: Fault | null;
  /** Its files at the provider are deleted. */
  cleaned: boolean;
  createdAt: Date;
  /** Milliseconds since its last change, by the database's clock. */
  age: number;
}

interface NewBatch extends Pick<Batch, 'nonce' | 'shard' | 'stage' | 'model' | 'mode'> {
  lines: BatchCall[];
  /** In USD. */
  estimate: number;
}

const COLUMNS = `nonce, shard, stage, model, state, id, calls, mode, prepared, fault, cleaned, created_at AS "createdAt",
  extract(epoch FROM now() - changed_at) * 1000 AS age`;

export function isOpen({ state }: Batch): boolean {
  return state !== 'collected' && state !== 'void';
}

export async function insertBatch(sql: Sql, job: number, batch: NewBatch): Promise<Batch> {
  const { nonce, shard, stage, model, mode, lines, estimate } = batch;
  const [inserted] = await sql.query<Batch>(
    `INSERT INTO tercet.batches (job, nonce, shard, stage, model, mode, lines, calls, estimate)
     VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9) RETURNING ${COLUMNS}`,
    [job, nonce, shard, stage, model, mode, JSON.stringify(lines), lines.length, estimate],
  );
  return inserted as Batch;
}

type Change = Partial<Pick<Batch, 'state' | 'id' | 'prepared' | 'fault' | 'cleaned'>>;

/** Another attempt has changed the batch since this one read it. */
export class StaleBatch extends Error {}

/** Throws `StaleBatch` unless the batch is still as the caller knows it, so that a worker that wakes late undoes nothing. */
export async function changeBatch(sql: Sql, batch: Batch, change: Change): Promise<Batch> {
  const { nonce, state, id, prepared, fault, cleaned } = { ...batch, ...change };
  const [changed] = await sql.query<Batch>(
    `UPDATE tercet.batches SET state = $2, id = $3, prepared = $4, fault = $5, cleaned = $6, changed_at = now()
     WHERE nonce = $1 AND state = $7 AND id IS NOT DISTINCT FROM $8 RETURNING ${COLUMNS}`,
    [
      nonce,
      state,
      id,
      stringifyJson(prepared),
      fault && stringifyJson(storableJson(fault)),
      cleaned,
      batch.state,
      batch.id,
    ],
  );
  if (!changed) throw new StaleBatch();
  return changed;
}

/** Writes the provider's id, whatever has become of the intent. One that was given up stays void, and is to be cleaned up anew. */
export async function noteCreated(sql: Sql, { nonce }: Batch, id: string): Promise<Batch> {
  const [noted] = await sql.query<Batch>(
    `UPDATE tercet.batches SET id = $2, changed_at = now(), cleaned = cleaned AND id IS NOT NULL,
       state = CASE WHEN state IN ('creating', 'doubted') THEN 'submitted' ELSE state END
     WHERE nonce = $1 RETURNING ${COLUMNS}`,
    [nonce, id],
  );
  return noted as Batch;
}

export async function readBatch(sql: Sql, nonce: string): Promise<Batch | undefined> {
  return (await sql.query<Batch>(`SELECT ${COLUMNS} FROM tercet.batches WHERE nonce = $1`, [nonce]))[0];
}

/** Oldest first. */
export function listBatches(sql: Sql, job: string): Promise<Batch[]> {
  return sql.query(
    `SELECT ${COLUMNS} FROM tercet.batches WHERE job = (SELECT key FROM tercet.jobs WHERE id = $1) ORDER BY created_at`,
    [job],
  );
}

/** Those of one stage of one shard, oldest first. */
export function listShardBatches(sql: Sql, job: number, shard: number, stage: string): Promise<Batch[]> {
  return sql.query(
    `SELECT ${COLUMNS} FROM tercet.batches WHERE job = $1 AND shard = $2 AND stage = $3 ORDER BY created_at`,
    [job, shard, stage],
  );
}

/** A job's models of which the provider has said that they take no batches. */
export async function modelsRefusingBatches(sql: Sql, job: number): Promise<string[]> {
  const rows = await sql.query<{ model: string }>(
    `SELECT DISTINCT model FROM tercet.batches WHERE job = $1 AND fault ->> 'kind' = 'batch-unsupported'`,
    [job],
  );
  return rows.map(({ model }) => model);
}

export async function readLinesOf(sql: Sql, { nonce }: Batch): Promise<BatchCall[]> {
  const [row] = await sql.query<{ lines: BatchCall[] }>('SELECT lines FROM tercet.batches WHERE nonce = $1', [nonce]);
  return row?.lines ?? [];
}

/** Those of the providers' ids that belong to a batch of any job. */
export async function knownBatchIds(sql: Sql, ids: string[]): Promise<string[]> {
  const rows = await sql.query<{ id: string }>('SELECT id FROM tercet.batches WHERE id = ANY ($1)', [ids]);
  return rows.map(({ id }) => id);
}

/** Those in the batches of a shard's stage that have yet to be collected. */
export async function countCallsOut(sql: Sql, job: number, shard: number, stage: string): Promise<number> {
  const text = `SELECT coalesce(sum(calls), 0) AS calls FROM tercet.batches
    WHERE job = $1 AND shard = $2 AND stage = $3 AND state NOT IN ('collected', 'void')`;
  return (await sql.query<{ calls: number }>(text, [job, shard, stage]))[0]?.calls ?? 0;
}
