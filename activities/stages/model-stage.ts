import { contextOf } from '../../providers/context.ts';
import { estimateUsage } from '../../providers/estimate.ts';
import { untakenFiles } from '../../providers/files.ts';
import { priceStepOf } from '../../providers/prices.ts';
import { SMALLEST_CHUNK } from '../../shared/chunks/chunking.ts';
import { replyRoomIn, roomIn, type Window } from '../../shared/chunks/plan.ts';
import { TercetError } from '../../shared/errors.ts';
import { countingStage } from '../../shared/extraction/counting.ts';
import { extractionStage } from '../../shared/extraction/extract.ts';
import { freeTextStage } from '../../shared/extraction/free-text.ts';
import { placeholdersFor } from '../../shared/extraction/placeholders.ts';
import type { ModelStage } from '../../shared/extraction/question.ts';
import type { Json } from '../../shared/json/json.ts';
import { type LoadedPipeline, modelOf, modelsAsked } from '../../shared/pipeline/pipeline.ts';
import { type AskingStage, isAskingStage, stagesOf } from '../../shared/pipeline/stages.ts';
import { splittingStage } from '../../shared/splitting/splitting-stage.ts';
import { NO_DOCUMENT } from '../../shared/steps/document.ts';
import { catchTemplateError } from '../../shared/steps/gate.ts';
import { Terms } from '../../shared/vocabulary/terms.ts';

/** What a request of a stage takes of one model's window before any text is in it. */
interface Fit {
  model: string;
  window: Window;
  /** The user has given the window, which is otherwise looked up or assumed. */
  isStated: boolean;
  fixedTokens: number;
  /** Above so many tokens, a prompt costs more for each. */
  priceStep: number | undefined;
}

/** A model stage, with the largest chunk that all its models are known to have room for, unless the user has set one. */
export async function fittedStage(
  asking: AskingStage,
  loaded: LoadedPipeline,
  example: Json | undefined,
): Promise<ModelStage> {
  const takes: ModelStage['takes'] = (model, files) => !untakenFiles(modelOf(loaded.pipeline, model), files);
  const stage = { ...(await modelStageFor(asking, loaded, example)), takes };
  if (!isFittedToWindow(stage)) return stage;
  const heedsPrices = (loaded.pipeline.layoutVersion ?? 0) >= 2;
  const rooms = (await fitsOf(stage, asking, loaded)).map(({ window, fixedTokens, priceStep }) =>
    roomIn(window, fixedTokens, heedsPrices ? priceStep : undefined),
  );
  const tokens = Math.max(SMALLEST_CHUNK, Math.min(...rooms));
  return rooms.length > 0 ? { ...stage, chunking: { ...stage.chunking, tokens } } : stage;
}

/** Refuses a pipeline with a step whose instructions and schema leave a model no room for the document. */
export async function checkRoom(loaded: LoadedPipeline): Promise<void> {
  for (const asking of stagesOf(loaded.pipeline).filter(isAskingStage)) {
    const stage = await modelStageFor(asking, loaded, placeholdersFor(asking, loaded.pipeline).example);
    const full = (await fitsOf(stage, asking, loaded)).find(({ window, isStated, fixedTokens }) =>
      isFittedToWindow(stage) ? roomIn(window, fixedTokens) < SMALLEST_CHUNK : isStated && fixedTokens >= window.input,
    );
    if (full) throw noRoom(asking, full);
  }
}

function isFittedToWindow({ chunking }: ModelStage): boolean {
  return chunking !== undefined && chunking.tokens === undefined;
}

async function fitsOf(stage: ModelStage, asking: AskingStage, { pipeline }: LoadedPipeline): Promise<Fit[]> {
  const empty = { ...NO_DOCUMENT, ...placeholdersFor(asking, pipeline) };
  const question = catchTemplateError(() => stage.questionsOf(empty).questionFor(undefined));
  if (!('user' in question)) return [];
  const { system, schema, user } = question;
  const fits: Fit[] = [];
  const ofExamples = asking.phase === 'extracting' ? (asking.step.examples?.tokens ?? 0) : 0;
  for (const model of modelsAsked({ ...stage, secondLook: undefined })) {
    const settings = modelOf(pipeline, model);
    const window = await contextOf(settings);
    const fixed = estimateUsage({ system, schema, messages: [{ role: 'user', content: user }], revision: 0 }, settings);
    if (window)
      fits.push({
        model,
        window,
        isStated: settings.contextTokens !== undefined,
        fixedTokens: fixed.input + ofExamples,
        priceStep: await priceStepOf(settings),
      });
  }
  return fits;
}

function noRoom({ step }: AskingStage, { model, window, fixedTokens }: Fit): TercetError {
  const [all, fixed, reply] = [window.input, fixedTokens, replyRoomIn(window)].map((tokens) =>
    Math.round(tokens).toLocaleString('en'),
  );
  return new TercetError(
    'usage',
    `Step "${step.name}" leaves no room for a document's text. Of the ${all} tokens that model "${model}" takes, ` +
      `the instructions, schema and ${'examples' in step && step.examples ? 'examples' : 'example'} need about ${fixed}, and ${reply} are kept for the reply. ` +
      'Shorten them, lower maxOutputTokens, or use a model with a larger window and state that in contextTokens.',
  );
}

async function modelStageFor(
  stage: AskingStage,
  loaded: LoadedPipeline,
  example: Json | undefined,
): Promise<ModelStage> {
  if (stage.phase === 'choosing')
    return (await import('../../shared/matching/choosing-stage.ts')).choosingStage(stage.step);
  if (stage.phase === 'splitting') return splittingStage(stage.step);
  const followsLayout = loaded.pipeline.layoutVersion !== undefined;
  if (stage.phase === 'counting') return { ...countingStage(stage.step, stage.count), followsLayout };
  const code = loaded.code.steps.get(stage.step.name) ?? {};
  if (stage.step.isFreeText) return freeTextStage(stage, code);
  return { ...extractionStage(stage, code, new Terms(loaded.pipeline, stage.step), example), followsLayout };
}
