import { roomIn } from '../../shared/chunks/plan.ts';
import { counting } from '../../shared/extraction/counting.ts';
import { extraction } from '../../shared/extraction/extract.ts';
import { placeholdersFor } from '../../shared/extraction/placeholders.ts';
import type { ModelStage } from '../../shared/extraction/question.ts';
import type { Json } from '../../shared/json/json.ts';
import { estimateUsage } from '../../shared/models/estimate.ts';
import { type LoadedPipeline, modelOf } from '../../shared/pipeline/pipeline.ts';
import type { AskingStage } from '../../shared/pipeline/stages.ts';
import { contextOf } from '../providers/context.ts';

/** A model stage, with the largest chunk that all its models are known to have room for, unless the user has set one. */
export async function fittedStage(
  asking: AskingStage,
  { pipeline, code }: LoadedPipeline,
  example: Json | undefined,
): Promise<ModelStage> {
  const stage =
    asking.phase === 'counting'
      ? counting(asking.step, asking.count)
      : extraction(asking, code.steps.get(asking.step.name) ?? {}, example);
  const { chunking, models, revisions } = stage;
  if (!chunking || chunking.tokens !== undefined) return stage;
  const { system, schema, user } = stage
    .subjectOf({ text: '', earlier: placeholdersFor(asking).earlier })
    .questionFor(undefined);
  const rooms: number[] = [];
  for (const settings of models.slice(0, revisions).map((name) => modelOf(pipeline, name))) {
    const window = await contextOf(settings);
    const fixed = estimateUsage({ system, schema, messages: [{ role: 'user', content: user }], revision: 0 }, settings);
    if (window) rooms.push(roomIn(window, fixed.input));
  }
  return rooms.length > 0 ? { ...stage, chunking: { ...chunking, tokens: Math.min(...rooms) } } : stage;
}
