import { readDefinition } from '../shared/db/jobs.ts';
import { positionOf, readApproved } from '../shared/db/reviews.ts';
import { messageOf } from '../shared/errors.ts';
import type { JobDefinition } from '../shared/jobs/job.ts';
import { isObject, type Json, type JsonObject } from '../shared/json/json.ts';
import { leafPointers, valueAt } from '../shared/json/pointers.ts';
import { storableText } from '../shared/json/storable.ts';
import { parseJson, stringifyJson } from '../shared/json/text.ts';
import {
  announceDecisions,
  type ReviewDecision,
  ReviewError,
  type ReviewItem,
  Reviews,
  saveDecision,
} from './review.ts';
import type { Servers } from './servers.ts';

export { readLines } from '../activities/documents/lines.ts';

export type LineOutcome = { line: number } & (
  | { outcome: 'approve' | 'reject' | 'undecided' }
  | { outcome: ReviewError['reason']; id: string | undefined; message: string }
);

/** A line per waiting document, least sure first. What is to be edited comes first, and what explains it after. */
export async function* exportQueue(servers: Servers, job: string): AsyncIterable<object> {
  const reviews = new Reviews(servers, job);
  let after: string | undefined;
  do {
    const { items, next } = await reviews.queue({ after });
    for (const { position } of items) {
      const item = await ifWaiting(reviews, position);
      if (!item) continue;
      const { id, data, confidence, disputes, candidates, warnings, text, step, version } = item;
      const disputed = disputes.map(({ path }) => path);
      yield { id, verdict: null, data, note: '', confidence, disputed, candidates, warnings, text, job, step, version };
    }
    after = next;
  } while (after !== undefined);
}

/** Takes each line on its own, so that a bad one costs no other its decision. */
export async function* importDecisions(
  servers: Servers,
  id: string,
  lines: AsyncIterable<string>,
): AsyncIterable<LineOutcome> {
  const job = await readDefinition(await servers.database(), id);
  let [line, saved] = [0, 0];
  try {
    for await (const text of lines) {
      line++;
      if (!text.trim()) continue;
      let written: JsonObject | undefined;
      try {
        written = objectIn(text);
        const outcome = await take(servers, job, written);
        if (outcome !== 'undecided') saved++;
        yield { line, outcome };
      } catch (error) {
        if (!(error instanceof ReviewError)) throw error;
        yield {
          line,
          outcome: error.reason,
          id: typeof written?.id === 'string' ? written.id : undefined,
          message: error.message,
        };
      }
    }
  } finally {
    if (saved > 0) await announceDecisions(servers, id);
  }
}

/** The approved records as cases for `eval`, with their documents' other keys, which templates may read. */
export async function* goldCases(servers: Servers, job: string): AsyncIterable<JsonObject> {
  const database = await servers.database();
  const { key } = await readDefinition(database, job);
  for await (const { id, text, input, approved } of readApproved(database, key))
    yield { ...input, id, text, gold: approved };
}

async function take(
  servers: Servers,
  job: JobDefinition,
  written: JsonObject,
): Promise<'approve' | 'reject' | 'undecided'> {
  const { id, version, verdict, data, note, job: source = job.id } = written;
  if (source !== job.id)
    throw new ReviewError('invalid', `It was exported from another job, ${stringifyJson(source)}.`);
  const position =
    typeof id === 'string' ? await positionOf(await servers.database(), job.key, storableText(id)) : undefined;
  if (position === undefined) throw new ReviewError('invalid', '"id" must name a document of this job.');
  if (verdict !== undefined && verdict !== null && verdict !== '') {
    const decision = { version, verdict, data, note: note ?? undefined } as ReviewDecision;
    await saveDecision(servers, job, position, decision);
    return decision.verdict;
  }
  const item = data === undefined ? undefined : await ifWaiting(new Reviews(servers, job.id), position);
  if (item && item.version === version && canonical(item.data) !== canonical(data ?? null)) {
    throw new ReviewError('invalid', 'Its data is edited, but it has no verdict. Set "verdict" to "approve".');
  }
  return 'undecided';
}

/** Some editors sort keys. */
function canonical(value: Json): string {
  return leafPointers(value)
    .map((pointer) => stringifyJson([pointer, valueAt(value, pointer)]))
    .sort()
    .join();
}

function objectIn(text: string): JsonObject {
  let value: Json;
  try {
    value = parseJson(text);
  } catch (error) {
    throw new ReviewError('invalid', `It is not JSON (${messageOf(error)}). Keep each document on one line.`);
  }
  if (!isObject(value)) throw new ReviewError('invalid', 'It is not a JSON object.');
  return value;
}

function ifWaiting(reviews: Reviews, position: number): Promise<ReviewItem | undefined> {
  return reviews
    .item(position)
    .catch((error: unknown) => (error instanceof ReviewError ? undefined : Promise.reject(error)));
}
