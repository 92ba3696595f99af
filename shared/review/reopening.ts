import { own } from '../json/json.ts';
import type { Pipeline } from '../pipeline/pipeline.ts';
import { asksForReview, type HoldingStage, stagesOf } from '../pipeline/stages.ts';
import type { StageResult } from '../steps/document.ts';
import { outcomeOfRequirements } from '../steps/gate.ts';

/** What has become of a document in the job that ended it. */
export interface Ended {
  /** By stage. */
  results: Record<string, StageResult>;
  /** The step that has failed it. */
  failedAt: string | null;
  /** The steps at which reviewers have decided, in order. */
  decisions: { step: string; verdict: 'approve' | 'reject' }[];
}

/**
 * Where an ended document is held again. It is a stage that heeds decisions, so that later jobs keep the correction, and
 * the first such that shows the pipeline's output, so that the checks after it are made again. It is never before an
 * earlier correction, since the reviewer is to see that too.
 */
export function stageToReopenAt(pipeline: Pipeline, { results, decisions, failedAt }: Ended): HoldingStage | undefined {
  // A later job would fail there again, and never come to the correction.
  const stages = stagesOf(pipeline);
  const reached = stages.slice(0, stages.findLastIndex(({ step }) => step.name === failedAt) + 1 || undefined);
  const isBundle = Object.values(results).some(({ details }) => details.parts);
  const able = reached.filter((stage): stage is HoldingStage => {
    if (!asksForReview(stage) && stage.phase !== 'storing') return false;
    const [result, shown] = [own(results, stage.name), own(stage.sees, (stage as HoldingStage).step.from ?? '')];
    if (result?.details.isInherited || (isBundle && stage.phase !== 'cutting')) return false;
    const applies = stage.phase === 'reviewing' || result?.status !== 'skipped';
    return applies && !outcomeOfRequirements(stage, results) && own(results, shown ?? '')?.status === 'completed';
  });
  const decided = able.findLastIndex(({ name }) => decisions.some(({ step }) => step === name));
  const last = decisions.at(-1);
  if (last?.verdict === 'reject') return able.find(({ name }) => name === last.step);
  const showing = able.findIndex(({ step }) => step.from === pipeline.output);
  return able[Math.max(decided, showing < 0 ? able.length - 1 : showing)];
}
