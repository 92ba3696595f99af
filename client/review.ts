import type { Rematch } from '../activities/matching/reviewed-matches.ts';
import { releaseAnswered } from '../db/aliases.ts';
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
import type { MatchCandidate } from '../shared/matching/types.ts';
import type { LoadedPipeline, PipelineCode } from '../shared/pipeline/pipeline.ts';
import { type HoldingStage, stagesOf } from '../shared/pipeline/stages.ts';
import type { MatchStep } from '../shared/pipeline/steps.ts';
import { isSameValue } from '../shared/review/decisions.ts';
import { forReviewer, matchedBefore } from '../shared/review/matched.ts';
import type { ReviewedValue } from '../shared/review/reviewed-value.ts';
import type { ReviewedMatch } from '../shared/review/types.ts';
import { type QueuePage, type ReviewDecision, ReviewError, type ReviewItem } from '../shared/review/types.ts';
import { actorOf } from './actions.ts';
import { sendDecisions } from './jobs/messages.ts';
import { checkPicks, matcherFor } from './review-matches.ts';
import type { Servers } from './servers.ts';

const PAGE = { usual: 100, largest: 1000 };
const LONGEST_NOTE = 10_000;

/** A decision in the making. */
type Draft = Pick<ReviewDecision, 'data' | 'picks'>;

/** What a decision has led to. */
export interface Saved {
  /** The job in which the document waited. */
  job: JobDefinition;
  /** The identities of the mentions that it has made aliases for. */
  answered: string[];
}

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
    const job = await readDefinition(database, this.job);
    const { held, reviewed, stage } = await open(database, job, position);
    const shown = matchedBefore(job.pipeline, stage, reviewed, held).filter(({ isShown }) => isShown);
    const matches = shown.map(({ step, before }) => forReviewer(step, before.matches));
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
      ...(matches.length > 0 && { matches: Object.assign({}, ...matches) }),
      warnings: [held, ...Object.values(results)].flatMap(({ warnings }) => warnings ?? []),
    };
  }

  /** What the record's matches would be with these corrections and picks, by the tables as they are now. It saves nothing. */
  async matches(position: number, draft: Draft = {}): Promise<Record<string, ReviewedMatch>> {
    const [database, { resolveAgain }] = await Promise.all([this.servers.database(), loadRematching()]);
    const all: Record<string, ReviewedMatch> = {};
    for (const rematch of await this.rematchesOf(position, draft)) {
      Object.assign(all, forReviewer(rematch.matcher.step, (await resolveAgain(database, rematch)).matches));
    }
    return all;
  }

  /** Up to 20 of the rows that the field at a JSON Pointer could be linked to, by some words or a part of one. */
  async search(
    position: number,
    pointer: string,
    query: string,
    draft: Draft = {},
  ): Promise<Omit<MatchCandidate, 'confidence'>[]> {
    const [database, { searchRows }] = await Promise.all([this.servers.database(), loadRematching()]);
    for (const rematch of await this.rematchesOf(position, draft)) {
      const rows = await searchRows(database, rematch, pointer, String(query));
      if (rows) return rows;
    }
    throw new ReviewError('invalid', `"${pointer}" is not the JSON Pointer of a matched field.`);
  }

  /** Saves a decision and sends the document on. Throws a `ReviewError` for a stale or an invalid one. */
  async decide(position: number, decision: ReviewDecision): Promise<void> {
    const job = await readDefinition(await this.servers.database(), this.job);
    const code = this.loaded?.code ?? (decision.data === undefined ? undefined : await codeOf(this.servers, job));
    await announceDecisions(this.servers, [
      await saveDecision(this.servers, job, position, decision, code, this.loaded),
    ]);
  }

  private async rematchesOf(position: number, { data, picks }: Draft): Promise<Rematch[]> {
    checkPicks(picks);
    const database = await this.servers.database();
    const job = await readDefinition(database, this.job);
    const { held, reviewed, stage } = await open(database, job, position);
    const shown = matchedBefore(job.pipeline, stage, reviewed, held).filter(({ isShown }) => isShown);
    return Promise.all(
      shown.map(async ({ step, value, before }) => {
        const matcher = await matcherFor(this.servers, job, step, this.loaded);
        return { matcher, value: data ?? value, before, picks };
      }),
    );
  }
}

const loadRematching = () => import('../activities/matching/reviewed-matches.ts');

/**
 * @internal All of a decision or nothing of it is written. The job in which the document waited is a newer one
 * if that has taken the same version and come to the same value.
 */
export async function saveDecision(
  servers: Servers,
  job: JobDefinition,
  position: number,
  decision: ReviewDecision,
  code?: PipelineCode,
  loaded?: LoadedPipeline,
): Promise<Saved> {
  const { version, verdict, data, picks } = checked(decision);
  const note = decision.note ? storableText(decision.note) : undefined;
  const database = await servers.database();
  const moved = isPosition(job, position) ? await findMovedWait(database, job.key, position) : undefined;
  const [holder, at] = moved ? [await readDefinition(database, moved.job), moved.position] : [job, position];
  const { applyDecision } = await import('../activities/stages/apply-decision.ts');
  const means = { code, matcherOf: (step: MatchStep) => matcherFor(servers, holder, step, loaded) };
  const answered = await withHolds(database, holder.key, async (sql) => {
    const { held, reviewed, stage } = await open(sql, holder, at);
    const seen = moved && (await readWithResults(sql, job.key, position))?.results[reviewed.stage];
    if (moved && !(seen && isSameValue(seen.value, reviewed.result.value))) {
      throw new ReviewError('stale', `${held.id} now waits in job ${moved.job}, with other values. Look at it there.`);
    }
    if (!moved && held.version !== version) {
      throw new ReviewError('stale', `${held.id} has changed since version ${version} was read. Look at it again.`);
    }
    await release(sql, holder.key, at);
    return applyDecision(
      sql,
      holder,
      stage,
      { ...held, position: at, verdict, data, picks, note, by: actorOf(decision), isCarried: false },
      means,
    );
  });
  return { job: holder, answered };
}

/** @internal For Zod's refinements. Where it cannot be loaded, a `store` step checks the correction instead. */
export async function codeOf(servers: Servers, job: JobDefinition): Promise<PipelineCode | undefined> {
  if (job.pipeline.codeDigest === null) return undefined;
  const { withCode } = await import('./jobs/stored-pipeline.ts');
  return (await withCode(servers, job).catch(() => undefined))?.code;
}

/** @internal Sends on the decided documents, and those that waited for the same answers. A failure here is only a delay. */
export async function announceDecisions(servers: Servers, saved: Saved[]): Promise<void> {
  const [answered, pipeline = ''] = [saved.flatMap((one) => one.answered), saved[0]?.job.pipeline.name];
  const others = answered.length > 0 ? await releaseAnswered(await servers.database(), pipeline, answered) : [];
  try {
    for (const job of new Set([...saved.map((one) => one.job.id), ...others])) await sendDecisions(servers, job);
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
  checkPicks(decision.picks);
  return decision;
}

function placeIn(cursor: string | undefined): QueuePlace {
  if (cursor === undefined) return { sureness: -1, position: -1 };
  const [, sureness, position] = /^([\d.e-]{1,30})_(\d{1,9})$/.exec(cursor) ?? [];
  if (Number.isFinite(Number(sureness))) return { sureness: Number(sureness), position: Number(position) };
  throw new TercetError('usage', '"after" must be the "next" of an earlier page of the queue.');
}
