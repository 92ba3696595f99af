import type { Json } from '../json/json.ts';
import type { PipelineCode } from '../pipeline/pipeline.ts';
import type { AskingStage } from '../pipeline/stages.ts';
import { counting } from './counting.ts';
import { extraction } from './extract.ts';
import type { ModelStage } from './question.ts';

export function modelStageFor(stage: AskingStage, code: PipelineCode, example: Json | undefined): ModelStage {
  if (stage.phase === 'counting') return counting(stage.step, stage.count);
  return extraction(stage, code.steps.get(stage.step.name) ?? {}, example);
}
