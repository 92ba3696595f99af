import type { ExtractStep, Pipeline, Step, StoreStep } from './pipeline.ts';

/** The unit that a shard works through, that is saved per document, and that `status` names. */
export type Stage = ExtractStage | StoreStage;

export interface ExtractStage {
  phase: 'extracting';
  name: string;
  step: ExtractStep;
}

export interface StoreStage {
  phase: 'storing';
  name: string;
  step: StoreStep;
}

export function stagesOf(pipeline: Pipeline): Stage[] {
  return pipeline.steps.flatMap(stagesOfStep);
}

function stagesOfStep(step: Step): Stage[] {
  const { name } = step;
  return step.type === 'store' ? [{ phase: 'storing', name, step }] : [{ phase: 'extracting', name, step }];
}

/** The stage whose value is its step's value. */
export function lastStageOf(stages: Stage[], step: string): string {
  const last = stages.findLast((stage) => stage.step.name === step);
  if (!last) throw new Error(`The pipeline has no step named ${step}.`);
  return last.name;
}
