import type { Sql } from '../db/database.ts';
import { release, withHolds } from '../db/holds.ts';
import { readDefinition, readRow } from '../db/jobs.ts';
import {
  findMovedWait,
  type HeldDocument,
  type QueuePlace,
  readHeld,
  readQueue,
  readWithResults,
} from '../db/reviews.ts';
import { messageOf, TercetError } from '../shared/errors.ts';
import { withPlaces } from '../shared/evidence/places.ts';
import type { JobDefinition } from '../shared/jobs/job.ts';
import { storableText } from '../shared/json/storable.ts';
import type { LoadedPipeline, PipelineCode } from '../shared/pipeline/pipeline.ts';
import { type HoldingStage, stagesOf } from '../shared/pipeline/stages.ts';
import { isSameValue } from '../shared/review/decisions.ts';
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
    private readonly loaded?: LoadedPipeline,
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
    const { id, step, version, reasons, text, parts, results } = held;
    const { value: data, details } = reviewed.result;
    return {
      position,
      id,
      step,
      version,
      reasons,
      text,
      parts,
      schema: reviewed.schema,
      data,
      confidence: details.confidence ?? null,
      fields: withPlaces(details.fields ?? {}, parts ?? []),
      disputes: details.disputes ?? [],
      candidates: reviewed.candidates,
      warnings: [held, ...Object.values(results)].flatMap(({ warnings }) => warnings ?? []),
    };
  }

  /** Saves a decision and sends the document on. Throws a `ReviewError` for a stale or an invalid one. */
  async decide(position: number, decision: ReviewDecision): Promise<void> {
    const job = await readDefinition(await this.servers.database(), this.job);
    const code = this.loaded?.code ?? (decision.data === undefined ? undefined : await codeOf(this.servers, job));
    await announceDecisions(this.servers, await saveDecision(this.servers, job, position, decision, code));
  }
}

/**
 * @internal All of a decision or nothing of it is written. Gives the job in which the document waited, which is a newer one
 * if that has taken the same version and come to the same value.
 */
export async function saveDecision(
  servers: Servers,
  job: JobDefinition,
  position: number,
  decision: ReviewDecision,
  code?: PipelineCode,
): Promise<string> {
  const { version, verdict, data } = checked(decision);
  const note = decision.note ? storableText(decision.note) : undefined;
  const database = await servers.database();
  const moved = isPosition(job, position) ? await findMovedWait(database, job.key, position) : undefined;
  const [holder, at] = moved ? [await readDefinition(database, moved.job), moved.position] : [job, position];
  const { applyDecision } = await import('../activities/stages/apply-decision.ts');
  await withHolds(database, holder.key, async (sql) => {
    const { held, reviewed, stage } = await open(sql, holder, at);
    const seen = moved && (await readWithResults(sql, job.key, position))?.results[reviewed.stage];
    if (moved && !(seen && isSameValue(seen.value, reviewed.result.value))) {
      throw new ReviewError('stale', `${held.id} now waits in job ${moved.job}, with other values. Look at it there.`);
    }
    if (!moved && held.version !== version) {
      throw new ReviewError('stale', `${held.id} has changed since version ${version} was read. Look at it again.`);
    }
    await release(sql, holder.key, at);
    await applyDecision(sql, holder, stage, { ...held, position: at, verdict, data, note, isCarried: false }, code);
  });
  return holder.id;
}

/** @internal For Zod's refinements. Where it cannot be loaded, a `store` step checks the correction instead. */
export async function codeOf(servers: Servers, job: JobDefinition): Promise<PipelineCode | undefined> {
  if (job.pipeline.codeDigest === null) return undefined;
  const { withCode } = await import('./jobs/stored-pipeline.ts');
  return (await withCode(servers, job).catch(() => undefined))?.code;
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
  stage: HoldingStage;
}

async function open(sql: Sql, job: JobDefinition, position: number): Promise<Opened> {
  const { key, pipeline } = job;
  const held = isPosition(job, position) ? await readHeld(sql, key, position) : undefined;
  if (!held) {
    throw new ReviewError(
      'stale',
      'The document does not wait for review: it was decided on or let through, a newer job has it, or its job has ended.',
    );
  }
  const { ReviewedValue } = await import('../shared/review/reviewed-value.ts'); // Every job's handle would load Zod and the vote.
  const stages = stagesOf(pipeline);
  const stage = stages.find(({ name }) => name === held.step) as HoldingStage;
  return { held, stage, reviewed: new ReviewedValue(pipeline, stage, held.results) };
}

function isPosition({ total }: JobDefinition, position: number): boolean {
  return Number.isInteger(position) && position >= 0 && position < total;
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
