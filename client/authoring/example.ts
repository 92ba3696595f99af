import { loadModelsAndInput, loadPipeline } from '../../loader/load.ts';
import { watchingFiles } from '../../loader/own-files.ts';
import { loadReference } from '../../loader/references.ts';
import { TercetError } from '../../shared/errors.ts';
import { exampleStage } from '../../shared/extraction/example.ts';
import type { Json } from '../../shared/json/json.ts';
import { type FreshPipeline, modelOf } from '../../shared/pipeline/pipeline.ts';
import type { PipelineSource } from '../../shared/pipeline/source.ts';
import { type AskingStep, isAsking } from '../../shared/pipeline/steps.ts';
import { resemblesInline } from '../../shared/schema/sources/inline.ts';
import { NO_DOCUMENT } from '../../shared/steps/document.ts';
import { ask } from './ask.ts';
import { chooseModel, type ModelOptions } from './choose-model.ts';
import { exampleRequest } from './prompts.ts';
import { readSamples } from './samples.ts';

/**
 * Has a model make up a record for a step's `example` key, as `example: auto` would.
 * @param source a pipeline, or a schema alone.
 */
export async function writeExample(
  source: string,
  inputs: string[],
  { step: name, ...options }: ModelOptions & { step?: string },
): Promise<Json> {
  const { onNotice } = options;
  const isWhole = await isPipeline(source);
  const loaded = await loadPipeline(isWhole ? source : aroundSchema(source), {}, onNotice);
  const step = stepWithSchema(loaded, name);
  const [first = ''] = step.models;
  // The step's first model goes first, which makes it the default.
  const own = isWhole
    ? { ...loaded, models: { [first]: modelOf(loaded.pipeline, first), ...loaded.pipeline.models } }
    : undefined;
  const model = await chooseModel(
    options,
    options.pipeline === undefined ? own : await loadModelsAndInput(options.pipeline),
  );
  const { texts, attachments } = await readSamples(inputs, { ...loaded, onNotice }, model.settings);

  const documentQuestions = exampleStage(step, loaded.code.steps.get(step.name) ?? {}).questionsOf(NO_DOCUMENT);
  const question = documentQuestions.questionFor(undefined);
  const value = await ask(model, { ...question, user: exampleRequest(question.user, texts), attachments }, onNotice);
  // Concluding turns the ids in a reply into the links that a record has.
  const outcome = documentQuestions.conclude([{ ...question.vote([{ value }], 1), chunk: undefined }]);
  if ('value' in outcome) return outcome.value;
  throw new TercetError('job', `The model wrote no usable example. ${'error' in outcome ? outcome.error.message : ''}`);
}

/** An inline schema may have a list named `steps` too, but its items' `type` would be an inline type. */
async function isPipeline(source: string): Promise<boolean> {
  const unwatched = { files: new Set<string>(), onNotice: () => {} };
  const { steps } = Object(await watchingFiles(unwatched, () => loadReference(source, '.')));
  return Array.isArray(steps) && steps.some((step) => typeof step?.type === 'string' && !resemblesInline(step.type));
}

function aroundSchema(schema: string): PipelineSource {
  return {
    name: 'example',
    models: { unused: { provider: 'mock', replies: [] } },
    steps: [{ name: 'record', type: 'extract', schema }],
  };
}

function stepWithSchema({ pipeline }: FreshPipeline, name: string | undefined): AskingStep {
  const steps = pipeline.steps.filter(isAsking).filter(({ isFreeText }) => !isFreeText);
  const [step, other] = steps.filter((one) => name === undefined || one.name === name);
  if (step && !other) return step;
  if (steps.length === 0) throw new TercetError('usage', 'No step asks a model for a schema. Add an extract step.');
  throw new TercetError('usage', `Name the step with --step, as one of: ${steps.map((one) => one.name).join(', ')}.`);
}
