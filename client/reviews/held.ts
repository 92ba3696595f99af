import type { Sql } from '../../db/database.ts';
import { type HeldDocument, readHeld } from '../../db/reviews.ts';
import { idInMention } from '../../shared/documents.ts';
import { withPlaces } from '../../shared/evidence/places.ts';
import type { JobDefinition } from '../../shared/jobs/job.ts';
import { type HoldingStage, stagesOf } from '../../shared/pipeline/stages.ts';
import { forReviewer, type MatchedBefore, matchedBefore } from '../../shared/review/matched.ts';
import type { ReviewedValue } from '../../shared/review/reviewed-value.ts';
import { ReviewError, type ReviewItem } from '../../shared/review/types.ts';

export interface Opened {
  held: HeldDocument;
  reviewed: ReviewedValue;
  stage: HoldingStage;
}

export function doesNotWait(): ReviewError {
  return new ReviewError(
    'stale',
    'The document does not wait for review: it was decided on or let through, a newer job has it, or its job has ended.',
  );
}

export function isPosition({ total }: JobDefinition, position: number): boolean {
  return Number.isInteger(position) && position >= 0 && position < total;
}

export async function openHeld(sql: Sql, job: JobDefinition, position: number): Promise<Opened> {
  const { key, pipeline } = job;
  const held = isPosition(job, position) ? await readHeld(sql, key, position) : undefined;
  if (!held) throw doesNotWait();
  const { ReviewedValue } = await import('../../shared/review/reviewed-value.ts'); // Every job's handle would load Zod and the vote.
  const stage = stagesOf(pipeline).find(({ name }) => name === held.step) as HoldingStage;
  return { held, stage, reviewed: new ReviewedValue(pipeline, stage, held.results) };
}

/** What `match` steps have made of the record that the reviewer sees. */
export function shownMatches({ pipeline }: JobDefinition, { held, reviewed, stage }: Opened): MatchedBefore[] {
  return matchedBefore(pipeline, stage, reviewed, held).filter(({ isShown }) => isShown);
}

export function itemOf(job: JobDefinition, position: number, opened: Opened): ReviewItem {
  const { held, reviewed } = opened;
  const matches = shownMatches(job, opened).map(({ step, before }) => forReviewer(step, before.matches));
  const { id, step, version, reasons, text, parts, results, other } = held;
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
    ...(other && { duplicateOf: { ...other, document: other.document && idInMention(other.document) } }),
    warnings: [held, ...Object.values(results)].flatMap(({ warnings }) => warnings ?? []),
  };
}
