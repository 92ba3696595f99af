import { readDefinition } from '../../db/jobs.ts';
import { positionOf, readDecisionsOn } from '../../db/reviews.ts';
import { readObjectLines } from '../../documents/object-lines.ts';
import type { JobDefinition } from '../../shared/jobs/job.ts';
import type { Json, JsonObject } from '../../shared/json/json.ts';
import { storableText } from '../../shared/json/storable.ts';
import { stringifyJson } from '../../shared/json/text.ts';
import { isSameValue } from '../../shared/review/decisions.ts';
import { type ReviewDecision, ReviewError, type ReviewItem } from '../../shared/review/types.ts';
import type { Servers } from '../servers.ts';
import { announceDecisions, codeOf, type Saved, saveDecision } from './decide.ts';
import { takeDueDecisions } from './delayed.ts';
import { Reviews } from './job-reviews.ts';

type ImportedVerdict = ReviewDecision['verdict'] | 'undecided' | 'repeated';
type LineOutcome = { outcome: ImportedVerdict } | { outcome: ReviewError['reason']; place: string; message: string };

/** A line per waiting document, least sure first. What is to be edited comes first, and what explains it after. */
export async function* exportQueue(servers: Servers, job: string): AsyncIterable<object> {
  const reviews = new Reviews(servers, job);
  let after: string | undefined;
  do {
    const { items, next } = await reviews.queue({ after });
    for (const { position } of items) {
      const item = await ifWaiting(reviews, position);
      if (!item) continue;
      const { id, data, reasons, confidence, disputes, candidates, matches, warnings, text, step, version } = item;
      const disputed = disputes.map(({ path }) => path);
      yield {
        id,
        verdict: null,
        data,
        ...(matches && { picks: {} }),
        note: '',
        reasons,
        matches,
        confidence,
        disputed,
        candidates,
        warnings,
        text,
        job,
        step,
        version,
      };
    }
    after = next;
  } while (after !== undefined);
}

/** Takes each line on its own, so that a bad one costs no other its decision. */
export async function* importDecisions(servers: Servers, id: string, file: string): AsyncIterable<LineOutcome> {
  const job = await readDefinition(await servers.database(), id);
  await takeDueDecisions(servers, { job: id });
  const code = await codeOf(servers, job);
  const saved: Saved[] = [];
  try {
    for await (const line of readObjectLines(file)) {
      try {
        if ('problem' in line) throw new ReviewError('invalid', `It ${line.problem}. Keep each document on one line.`);
        const save = async (position: number, decision: ReviewDecision): Promise<unknown> =>
          saved.push((await saveDecision(servers, job, position, decision, { code })) as Saved);
        yield { outcome: await importDecision(servers, job, line.object, save) };
      } catch (error) {
        if (!(error instanceof ReviewError)) throw error;
        const named = 'object' in line && typeof line.object.id === 'string' ? ` (${line.object.id})` : '';
        yield { outcome: error.reason, place: line.place + named, message: error.message };
      }
    }
  } finally {
    // Only now, or a later line's document would have gone on without its corrections.
    await announceDecisions(servers, saved);
  }
}

/** Whether a file has a verdict or an edit for a document that still waits, or a line that cannot be judged. */
export async function holdsUnimported(servers: Servers, id: string, file: string): Promise<boolean> {
  const job = await readDefinition(await servers.database(), id);
  for await (const line of readObjectLines(file)) {
    if ('problem' in line) return true;
    const { id: document, job: source = id, verdict, data = null, note, picks } = line.object;
    if (source !== id) return true;
    const position = await positionIn(servers, job, document);
    const item = position === undefined ? undefined : await ifWaiting(new Reviews(servers, id), position);
    if (item && (verdict || note || hasPicks(picks) || !isSameValue(item.data, data))) return true;
  }
  return false;
}

async function importDecision(
  servers: Servers,
  job: JobDefinition,
  written: JsonObject,
  save: (position: number, decision: ReviewDecision) => Promise<unknown>,
): Promise<ImportedVerdict> {
  const { id, version, verdict, data, picks, note, job: source = job.id } = written;
  if (source !== job.id)
    throw new ReviewError('invalid', `It was exported from another job, ${stringifyJson(source)}.`);
  const position = await positionIn(servers, job, id);
  if (position === undefined) throw new ReviewError('invalid', '"id" must name a document of this job.');
  if (verdict !== undefined && verdict !== null && verdict !== '') {
    const decision = { version, verdict, data, picks: picks ?? undefined, note: note ?? undefined } as ReviewDecision;
    try {
      await save(position, decision);
      return decision.verdict;
    } catch (error) {
      const isStale = error instanceof ReviewError && error.reason === 'stale';
      if (isStale && (await isKnownDecision(servers, job, written))) return 'repeated';
      throw error;
    }
  }
  const item = data === undefined ? undefined : await ifWaiting(new Reviews(servers, job.id), position);
  if (item && item.version === version && (hasPicks(picks) || !isSameValue(item.data, data))) {
    throw new ReviewError('invalid', 'Its data is edited, but it has no verdict. Set "verdict" to "approve".');
  }
  return 'undecided';
}

function hasPicks(picks: Json | undefined): boolean {
  return Object.keys(picks ?? {}).length > 0;
}

async function positionIn(servers: Servers, job: JobDefinition, id: Json | undefined): Promise<number | undefined> {
  return typeof id === 'string' ? positionOf(await servers.database(), job.key, storableText(id)) : undefined;
}

/** Whether a line says what has been decided already, as when a file is imported twice. */
async function isKnownDecision(
  servers: Servers,
  job: JobDefinition,
  { id, step, verdict, data }: JsonObject,
): Promise<boolean> {
  if (typeof id !== 'string' || typeof step !== 'string') return false;
  const [document, at] = [storableText(id), storableText(step)];
  const position = (await positionIn(servers, job, document)) ?? -1;
  const decisions = (await readDecisionsOn(await servers.database(), job, at, [{ position }])).get(document) ?? [];
  return decisions.some(
    (known) =>
      known.verdict === verdict &&
      (verdict === 'reject' || isSameValue(known.approved, data === undefined ? known.original : data)),
  );
}

function ifWaiting(reviews: Reviews, position: number): Promise<ReviewItem | undefined> {
  return reviews
    .item(position)
    .catch((error: unknown) => (error instanceof ReviewError ? undefined : Promise.reject(error)));
}
