import { type Json, own } from '../json/json.ts';
import { keysOf } from '../json/pointers.ts';
import type { Matches } from '../matching/types.ts';
import type { Pipeline } from '../pipeline/pipeline.ts';
import { type HoldingStage, stagesOf } from '../pipeline/stages.ts';
import type { MatchStep } from '../pipeline/steps.ts';
import type { StageResult } from '../steps/document.ts';
import type { ReviewedValue } from './reviewed-value.ts';
import type { ReviewedMatch } from './types.ts';

/** What a `match` step made of a document that now waits, there or later. */
export interface MatchedBefore {
  step: MatchStep;
  /** The record that it matched, with any corrections. */
  value: Json;
  before: { value: Json; matches: Matches };
  /** That record is the one which the reviewer sees, so its pointers are the reviewer's. */
  isShown: boolean;
}

export function matchedBefore(
  pipeline: Pipeline,
  holding: HoldingStage,
  reviewed: ReviewedValue,
  held: { results: Record<string, StageResult>; matches: Matches | null },
): MatchedBefore[] {
  return stagesOf(pipeline).flatMap((stage) => {
    if (stage.phase !== 'matching') return [];
    const [result, from] = [own(held.results, stage.name), own(stage.sees, stage.step.from) ?? ''];
    const found = result?.status === 'completed' ? (result.value as unknown as Matches) : undefined;
    const [matches, old] = [stage.name === holding.name ? held.matches : found, own(held.results, from)];
    if (!matches || !old) return [];
    const { value } = reviewed.corrected.get(from) ?? old;
    return { step: stage.step, value, before: { value: old.value, matches }, isShown: from === reviewed.stage };
  });
}

/** With what a reviewer may answer for each, besides a row. */
export function forReviewer({ fields }: MatchStep, matches: Matches): Record<string, ReviewedMatch> {
  return Object.fromEntries(
    Object.entries(matches).map(([pointer, match]) => {
      const path = keysOf(pointer).filter((key) => !/^\d+$/.test(key));
      const { uncreatable, isRequired } = fields.find((field) => field.path === path.join('.')) ?? {};
      return [pointer, { ...match, canCreate: !uncreatable, canBeEmpty: !isRequired }];
    }),
  );
}
