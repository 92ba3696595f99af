import { contextOf } from '../../providers/context.ts';
import { roomIn } from '../../shared/chunks/plan.ts';
import { countingStage } from '../../shared/extraction/counting.ts';
import { extractionStage } from '../../shared/extraction/extract.ts';
import { freeTextStage } from '../../shared/extraction/free-text.ts';
import { placeholdersFor } from '../../shared/extraction/placeholders.ts';
import type { ModelStage } from '../../shared/extraction/question.ts';
import type { Json } from '../../shared/json/json.ts';
import { estimateUsage } from '../../shared/models/estimate.ts';
import { type LoadedPipeline, modelOf, modelsAsked, type StepCode } from '../../shared/pipeline/pipeline.ts';
import type { AskingStage } from '../../shared/pipeline/stages.ts';
import { NO_DOCUMENT } from '../../shared/steps/document.ts';
import { Terms } from '../../shared/vocabulary/terms.ts';

/** A model stage, with the largest chunk that all its models are known to have room for, unless the user has set one. */
export async function fittedStage(
  asking: AskingStage,
  { pipeline, code }: LoadedPipeline,
  example: Json | undefined,
): Promise<ModelStage> {
  const stage = modelStageFor(
    asking,
    code.steps.get(asking.step.name) ?? {},
    new Terms(pipeline, asking.step),
    example,
  );
  const { chunking } = stage;
  if (!chunking || chunking.tokens !== undefined) return stage;
  const { system, schema, user } = stage
    .questionsOf({ ...NO_DOCUMENT, ...placeholdersFor(asking, pipeline) })
    .questionFor(undefined);
  const rooms: number[] = [];
  for (const settings of modelsAsked(stage).map((name) => modelOf(pipeline, name))) {
    const window = await contextOf(settings);
    const fixed = estimateUsage({ system, schema, messages: [{ role: 'user', content: user }], revision: 0 }, settings);
    if (window) rooms.push(roomIn(window, fixed.input));
  }
  return rooms.length > 0 ? { ...stage, chunking: { ...chunking, tokens: Math.min(...rooms) } } : stage;
}

function modelStageFor(stage: AskingStage, code: StepCode, terms: Terms, example: Json | undefined): ModelStage {
  if (stage.phase === 'counting') return countingStage(stage.step, stage.count);
  return stage.step.isFreeText ? freeTextStage(stage, code) : extractionStage(stage, code, terms, example);
}
