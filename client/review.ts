import type { Sql } from '../db/database.ts';
import { release, withHolds } from '../db/holds.ts';
import { readDefinition, readRow } from '../db/jobs.ts';
import { type HeldDocument, insertReview, type QueuePlace, readHeld, readQueue, replaceResult } from '../db/reviews.ts';
import { saveOutcomes } from '../db/stage-results.ts';
import { withPages } from '../shared/documents.ts';
import { messageOf, TercetError } from '../shared/errors.ts';
import type { JobDefinition } from '../shared/jobs/job.ts';
import type { StageOutcome } from '../shared/jobs/results.ts';
import { storableText } from '../shared/json/storable.ts';
import { type StageIn, stagesOf } from '../shared/pipeline/stages.ts';
import type { ReviewedValue } from '../shared/review/reviewed-value.ts';
import { type QueuePage, type ReviewDecision, ReviewError, type ReviewItem } from '../shared/review/types.ts';
import { sendDecisions } from './jobs/messages.ts';
import type { Servers } from './servers.ts';

const PAGE = { usual: 100, largest: 1000 };
const LONGEST_NOTE = 10_000;

/** The documents of a job that wait for a person. */
export class Reviews {
  /** @internal Use `job.reviews`. */
  constructor(
    private readonly servers: Servers,
    private readonly job: string,
  ) {}

  /** Least sure first. */
  async queue({ after, limit = PAGE.usual }: { after?: string; limit?: number } = {}): Promise<QueuePage> {
    if (!Number.isInteger(limit) || limit < 1 || limit > PAGE.largest) {
      throw new TercetError('usage', `A page of the queue holds 1 to ${PAGE.largest} documents.`);
    }
    const database = await this.servers.database();
    const [{ key }, { waiting }] = await Promise.all([readDefinition(database, this.job), readRow(database, this.job)]);
    const rows = await readQueue(database, key, placeIn(after), limit + 1);
    const last = rows.length > limit ? rows[limit - 1] : undefined;
    const items = rows.slice(0, limit).map(({ sureness, ...entry }) => entry);
    return { total: waiting, items, ...(last && { next: `${last.sureness}_${last.position}` }) };
  }

  /** Throws a stale `ReviewError` if the document does not wait. */
  async item(position: number): Promise<ReviewItem> {
    const database = await this.servers.database();
    const { held, reviewed } = await open(database, await readDefinition(database, this.job), position);
    const { id, step, version, text, parts, results } = held;
    const { value: data, details } = reviewed.result;
    return {
      position,
      id,
      step,
      version,
      text,
      parts,
      schema: reviewed.schema,
      data,
      confidence: details.confidence ?? null,
      fields: withPages(details.fields ?? {}, parts ?? []),
      disputes: details.disputes ?? [],
      candidates: reviewed.candidates,
      warnings: [held, ...Object.values(results)].flatMap(({ warnings }) => warnings ?? []),
    };
  }

  /** Saves a decision and sends the document on. Throws a `ReviewError` for a stale or an invalid one. */
  async decide(position: number, decision: ReviewDecision): Promise<void> {
    await saveDecision(this.servers, await readDefinition(await this.servers.database(), this.job), position, decision);
    await announceDecisions(this.servers, this.job);
  }
}

/** @internal All of a decision or nothing of it is written. */
export async function saveDecision(
  servers: Servers,
  job: JobDefinition,
  position: number,
  decision: ReviewDecision,
): Promise<void> {
  const { version, verdict, data } = checked(decision);
  const note = decision.note ? storableText(decision.note) : undefined;
  await withHolds(await servers.database(), job.key, async (sql) => {
    const { held, reviewed, stage, isLast } = await open(sql, job, position);
    if (held.version !== version) {
      throw new ReviewError('stale', `${held.id} has changed since version ${version} was read. Look at it again.`);
    }
    const review = { position, step: held.step, stage: reviewed.stage, verdict, note, original: reviewed.result };
    if (verdict === 'approve') reviewed.approve(data, held.text);
    await insertReview(sql, job.key, {
      ...review,
      approved: verdict === 'approve' ? reviewed.result.value : undefined,
    });
    for (const [name, result] of reviewed.corrected) await replaceResult(sql, job.key, position, name, result);
    await release(sql, job.key, position);
    const rejection = { kind: 'rejected', message: `Rejected in review${note ? `: ${note}` : '.'}` };
    const outcome: StageOutcome = verdict === 'approve' ? { value: null, details: {} } : { error: rejection };
    await saveOutcomes(sql, { job: job.key, stage, isLast }, [{ position, outcome }]);
  });
}

/** @internal The decisions are saved by now, so a failure here is only a delay. */
export async function announceDecisions(servers: Servers, job: string): Promise<void> {
  try {
    await sendDecisions(servers, job);
  } catch (error) {
    const remedy = 'Any worker of the pipeline finds it, as does `tercet resume`';
    servers.options.onNotice(`The decision is saved, but Temporal could not be told (${messageOf(error)}). ${remedy}.`);
  }
}

interface Opened {
  held: HeldDocument;
  reviewed: ReviewedValue;
  stage: StageIn<'reviewing'>;
  isLast: boolean;
}

async function open(sql: Sql, { key, pipeline, total }: JobDefinition, position: number): Promise<Opened> {
  const isKnown = Number.isInteger(position) && position >= 0 && position < total;
  const held = isKnown ? await readHeld(sql, key, position) : undefined;
  if (!held) {
    throw new ReviewError(
      'stale',
      'The document does not wait for review: it was decided on or let through, or its job has ended.',
    );
  }
  const { ReviewedValue } = await import('../shared/review/reviewed-value.ts'); // Every job's handle would load Zod and the vote.
  const stages = stagesOf(pipeline);
  const stage = stages.find(({ name }) => name === held.step) as StageIn<'reviewing'>;
  return { held, stage, isLast: stage === stages.at(-1), reviewed: new ReviewedValue(pipeline, stage, held.results) };
}

/** Decisions come from files and from browsers. */
function checked(decision: ReviewDecision): ReviewDecision {
  const { version, verdict, note } = decision;
  const [complaint] = [
    Number.isInteger(version) ? [] : '"version" must be the number that came with the document.',
    verdict === 'approve' || verdict === 'reject' ? [] : '"verdict" must be "approve" or "reject".',
    note === undefined || (typeof note === 'string' && note.length <= LONGEST_NOTE)
      ? []
      : `"note" must be text of at most ${LONGEST_NOTE} characters.`,
  ].flat();
  if (complaint) throw new ReviewError('invalid', complaint);
  return decision;
}

function placeIn(cursor: string | undefined): QueuePlace {
  if (cursor === undefined) return { sureness: -1, position: -1 };
  const [, sureness, position] = /^([\d.e-]{1,30})_(\d{1,9})$/.exec(cursor) ?? [];
  if (Number.isFinite(Number(sureness))) return { sureness: Number(sureness), position: Number(position) };
  throw new TercetError('usage', '"after" must be the "next" of an earlier page of the queue.');
}
