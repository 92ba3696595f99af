import { randomUUID } from 'node:crypto';
import { releaseAnswered } from '../../db/aliases.ts';
import { delayDecision, endClaim } from '../../db/claims.ts';
import type { Sql } from '../../db/database.ts';
import { deleteDraft } from '../../db/drafts.ts';
import { listHoldingJobs, release, withHolds } from '../../db/holds.ts';
import { readDefinition } from '../../db/jobs.ts';
import { releaseSure } from '../../db/labels.ts';
import { findMovedWait, hasTakenRequest, readWithResults } from '../../db/reviews.ts';
import { remember } from '../../shared/async/remember.ts';
import { cached } from '../../shared/cached.ts';
import { digestOf } from '../../shared/digest.ts';
import { messageOf } from '../../shared/errors.ts';
import type { JobDefinition } from '../../shared/jobs/job.ts';
import { storableText } from '../../shared/json/storable.ts';
import { Scorer } from '../../shared/learning/audit.ts';
import type { LoadedPipeline, PipelineCode } from '../../shared/pipeline/pipeline.ts';
import type { MatchStep, ReviewStep } from '../../shared/pipeline/steps.ts';
import { isSameValue } from '../../shared/review/decisions.ts';
import { type ReviewDecision, ReviewError } from '../../shared/review/types.ts';
import { actorOf } from '../actions.ts';
import { sendDecisions } from '../jobs/messages.ts';
import type { Servers } from '../servers.ts';
import { isPosition, openHeld } from './held.ts';
import { checkPicks, matcherFor } from './matches.ts';

const LONGEST_NOTE = 10_000;
export const LONGEST_DELAY_MS = 60_000;

/** By their jobs' keys. Loading code takes longer than a reviewer should wait. */
const loadedOf = cached((_: Servers) => new Map<number, Promise<LoadedPipeline>>());

/** What a decision has led to. */
export interface Saved {
  /** The job in which the document waited. */
  job: JobDefinition;
  /** The identities of the mentions that it has made aliases for. */
  answered: string[];
}

export interface Deciding {
  code?: PipelineCode;
  loaded?: LoadedPipeline;
  /** It was delayed, and is taken only if it has not been undone. */
  isDue?: boolean;
}

/**
 * All of a decision or nothing of it is written. The job in which the document waited is a newer one if that has taken
 * the same version and come to the same value. Undefined if the document does not go on by this call.
 */
export async function saveDecision(
  servers: Servers,
  job: JobDefinition,
  position: number,
  given: ReviewDecision,
  { code, loaded, isDue }: Deciding = {},
): Promise<Saved | undefined> {
  const { delayMs, ...decision } = checked(given);
  const request = requestOf(decision);
  const database = await servers.database();
  const moved = isPosition(job, position) ? await findMovedWait(database, job.key, position) : undefined;
  const [holder, at] = moved ? [await readDefinition(database, moved.job), moved.position] : [job, position];
  const { applyDecision } = await import('../../activities/stages/apply-decision.ts');
  const means = { code, matcherOf: (step: MatchStep) => matcherFor(servers, holder, step, loaded) };

  async function take(sql: Sql): Promise<Saved> {
    const { held, reviewed, stage } = await openHeld(sql, holder, at);
    const seen = moved && (await readWithResults(sql, job.key, position))?.results[reviewed.stage];
    if (moved && !(seen && isSameValue(seen.value, reviewed.result.value))) {
      throw new ReviewError('stale', `${held.id} now waits in job ${moved.job}, with other values. Look at it there.`);
    }
    if (!moved && held.version !== decision.version) {
      throw new ReviewError(
        'stale',
        `${held.id} has changed since version ${decision.version} was read. Look at it again.`,
      );
    }
    await release(sql, holder.key, [at]);
    const decided = { ...held, ...decision, position: at, request, isCarried: false };
    const answered = await applyDecision(sql, holder, stage, decided, means);
    if (decision.key) await deleteDraft(sql, [holder.pipeline.name, held.id, actorOf(decision)], decision.key);
    return { job: holder, answered };
  }

  return withHolds(database, holder.key, async (sql) => {
    if (!isPosition(holder, at)) return take(sql);
    if (request && (await hasTakenRequest(sql, holder.key, at, request))) return undefined;
    const delayed = await endClaim(sql, [job.key, position]);
    if (delayed && requestOf(delayed) !== request) {
      throw new ReviewError('stale', `${delayed.by} has just decided on this document.`);
    }
    if (isDue && !delayed) return undefined;
    if (!delayMs) return take(sql);
    await sql.query('SAVEPOINT trial');
    await take(sql);
    await sql.query('ROLLBACK TO SAVEPOINT trial');
    await delayDecision(sql, [job.key, position], decision, delayMs);
    return undefined;
  });
}

/** For Zod's refinements. Where it cannot be loaded, a `store` step checks the correction instead. */
export async function codeOf(servers: Servers, job: JobDefinition): Promise<PipelineCode | undefined> {
  if (job.pipeline.codeDigest === null) return undefined;
  const { withCode } = await import('../jobs/stored-pipeline.ts');
  return (await remember(loadedOf(servers), job.key, () => withCode(servers, job)).catch(() => undefined))?.code;
}

/**
 * Sends on the decided documents, those that waited for the same answers, and those that the labels now let pass. A failure
 * here is only a delay.
 * @returns the jobs that go on.
 */
export async function announceDecisions(servers: Servers, saved: Saved[]): Promise<string[]> {
  const [answered, pipeline = ''] = [saved.flatMap((one) => one.answered), saved[0]?.job.pipeline.name];
  const others = answered.length > 0 ? await releaseAnswered(await servers.database(), pipeline, answered) : [];
  const sure = saved.some(({ job }) => asksForAccuracy(job).length > 0) ? await releaseSureOf(servers, pipeline) : [];
  const jobs = [...new Set([...saved.map((one) => one.job.id), ...others, ...sure])];
  try {
    for (const job of jobs) await sendDecisions(servers, job);
  } catch (error) {
    const remedy = 'Any worker of the pipeline finds it, as does `tercet resume`';
    servers.options.onNotice(`The decision is saved, but Temporal could not be told (${messageOf(error)}). ${remedy}.`);
  }
  return jobs;
}

function asksForAccuracy({ pipeline }: JobDefinition): { step: ReviewStep; accuracy: number }[] {
  return pipeline.steps.flatMap((step) =>
    step.type === 'review' && step.accuracy ? { step, accuracy: step.accuracy } : [],
  );
}

async function releaseSureOf(servers: Servers, pipeline: string): Promise<string[]> {
  const [database, jobs] = [await servers.database(), [] as string[]];
  try {
    for (const { id } of await listHoldingJobs(database, pipeline)) {
      const job = await readDefinition(database, id);
      for (const { step, accuracy } of asksForAccuracy(job)) {
        if (await releaseSure(database, job, new Scorer(job.pipeline, step), accuracy)) jobs.push(id);
      }
    }
  } catch (error) {
    servers.options.onNotice(
      `The decision is saved. Those that may now pass unseen go on after the next (${messageOf(error)}).`,
    );
  }
  return jobs;
}

/** The same for the same decision under the same key. Without a key, no two are the same. */
function requestOf({ key, version, verdict, data, picks, note, by }: ReviewDecision): string | undefined {
  return key === undefined
    ? undefined
    : digestOf([key, version, verdict, data ?? null, picks ?? null, note ?? null, by]);
}

/** Decisions come from files and from browsers. */
function checked({ version, verdict, data, picks, note, key, delayMs = 0, ...who }: ReviewDecision): ReviewDecision {
  const [complaint] = [
    Number.isInteger(version) ? [] : '"version" must be the number that came with the document.',
    verdict === 'approve' || verdict === 'reject' ? [] : '"verdict" must be "approve" or "reject".',
    note === undefined || (typeof note === 'string' && note.length <= LONGEST_NOTE)
      ? []
      : `"note" must be text of at most ${LONGEST_NOTE} characters.`,
    delayMs >= 0 && delayMs <= LONGEST_DELAY_MS ? [] : `"delayMs" must be from 0 to ${LONGEST_DELAY_MS}.`,
  ].flat();
  if (complaint) throw new ReviewError('invalid', complaint);
  checkPicks(picks);
  return {
    ...{ version, verdict, delayMs, by: actorOf(who) },
    ...(verdict === 'approve' && { data, picks }),
    note: note ? storableText(note) : undefined,
    key: key === undefined ? (delayMs > 0 ? randomUUID() : undefined) : storableText(String(key)),
  };
}
