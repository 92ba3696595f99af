import { dirname, resolve } from 'node:path';
import { z } from 'zod';
import { modelSettings } from '../providers/settings.ts';
import { LAYOUT_VERSION } from '../shared/engine-version.ts';
import { GATHER } from '../shared/jobs/plan.ts';
import { isCustomProvider, type ModelSettings, scriptedReplies } from '../shared/models/settings.ts';
import { digestCode } from '../shared/pipeline/code.ts';
import type { FreshPipeline, Pipeline } from '../shared/pipeline/pipeline.ts';
import { retryProblems } from '../shared/pipeline/retries.ts';
import { type PipelineSource, pipelineSource } from '../shared/pipeline/source.ts';
import type { Environment } from '../shared/pipeline/variables.ts';
import { checkExamplesAreReviewed } from './check-review.ts';
import { readEnvironment } from './environment.ts';
import { type LoadContext, loadFunction } from './load-context.ts';
import { checkMatchesAreStored } from './load-match.ts';
import { loadSteps, stepsIn } from './load-steps.ts';
import { loadVocabularies } from './load-vocabularies.ts';
import { watchingFiles } from './own-files.ts';
import { readPipeline, type WrittenPipeline } from './read.ts';
import { loadExport, loadReference } from './references.ts';

/** Models and steps are checked one by one, so that a fault in one hides none in another. */
const outerSource = pipelineSource.extend({
  models: z.record(z.string(), z.unknown()).default({}),
  steps: z.array(z.unknown()).min(1),
});

/** Reads and checks a pipeline and all that it names. Every fault found is listed in one error. */
export async function loadPipeline(
  source: string | PipelineSource,
  settings: Environment = {},
  onNotice?: (message: string) => void,
  { ignoresProfiles = false }: { ignoresProfiles?: boolean } = {},
): Promise<FreshPipeline> {
  const files = new Set<string>();
  const loaded = await watchingFiles({ files, onNotice }, () => loadAll(source, settings, ignoresProfiles, onNotice));
  return { ...loaded, ownFiles: [...files] };
}

export type ModelsAndInput = Pick<FreshPipeline, 'code' | 'env' | 'input' | 'folder'> & Pick<Pipeline, 'models'>;

/** A pipeline's models and input, without its steps, which may name a schema that is yet to be written. */
export async function loadModelsAndInput(file: string): Promise<ModelsAndInput> {
  const { value, problems, folder, env } = await open(file, {});
  const { models: written, input } = outerSource.shape;
  const outer = problems.check(z.object({ models: written, input }), value, []);
  const code = { providers: new Map(), steps: new Map() };
  const models = await loadModels(outer?.models ?? {}, { folder, problems, code });
  if (!outer || problems.exist) throw problems.error();
  return { models, code, env, input: outer.input, folder };
}

async function open(
  source: string | PipelineSource,
  settings: Environment,
): Promise<WrittenPipeline & Pick<FreshPipeline, 'file' | 'folder' | 'env'>> {
  const file = typeof source === 'string' ? resolve(source) : undefined;
  const folder = file ? dirname(file) : resolve();
  const env = { ...(await readEnvironment(folder)), ...settings };
  return { ...(await readPipeline(source, env)), file, folder, env };
}

async function loadAll(
  source: string | PipelineSource,
  settings: Environment,
  ignoresProfiles: boolean,
  onDoubt?: (message: string) => void,
): Promise<Omit<FreshPipeline, 'ownFiles'>> {
  const { value, problems, file, folder, env } = await open(source, settings);
  const outer = problems.check(outerSource, value, []);
  const written =
    outer ??
    z
      .object({
        models: outerSource.shape.models.catch({}),
        steps: outerSource.shape.steps.catch([]),
        vocabularies: outerSource.shape.vocabularies.catch({}),
        input: outerSource.shape.input.optional().catch(undefined),
      })
      .parse(Object(value));

  const code = { providers: new Map(), steps: new Map() };
  const models = await loadModels(written.models, { folder, problems, code });
  const context: LoadContext = {
    settings: models,
    ignoresProfiles,
    folder,
    problems,
    models: Object.keys(written.models),
    stepNames: stepsIn(written.steps).flatMap(({ name }) => (typeof name === 'string' ? name : [])),
    matchedPaths: stepsIn(written.steps).flatMap(({ type, fields }) =>
      type === 'match' ? Object.keys(Object(fields)) : [],
    ),
    steps: [],
    vocabularies: new Map(),
    code,
  };
  for (const [extension, reader] of Object.entries(written.input?.readers ?? {})) {
    await loadFunction(reader, ['input', 'readers', extension], context);
  }
  const ocr = written.input?.ocr;
  if (typeof ocr === 'object' && ocr.engine) await loadFunction(ocr.engine, ['input', 'ocr', 'engine'], context);
  await loadVocabularies(written.vocabularies, context);
  const before: Parameters<typeof loadSteps>[2] = { earlier: new Map() };
  const outline = await loadSteps(written.steps, ['steps'], before, context);
  if (!problems.exist) checkMatchesAreStored(context);
  checkExamplesAreReviewed(context);
  if (outer?.output !== undefined) problems.expectKnown(['output'], 'step', outer.output, context.stepNames);
  if (outer && context.models.length === 0 && context.steps.some((step) => 'models' in step && step.revisions > 0)) {
    problems.add(['models'], 'Name at least one model');
  }
  if (!outer || problems.exist) throw problems.error();

  const { name, cache, budget, budgetPer, batch, input, notify, retention } = outer;
  const { pollInterval, documents = GATHER.documents, wait = GATHER.wait } = batch;
  const gather = (batch.documents ?? batch.wait) ? { documents, wait } : undefined;
  const output = outer.output ?? before.latest ?? outline.at(-1) ?? '';
  const pipeline: Pipeline = {
    name,
    models,
    steps: context.steps,
    outline,
    vocabularies: Object.fromEntries(context.vocabularies),
    output,
    cache,
    pollInterval,
    codeDigest: digestCode(code, { steps: context.steps, models }),
    layoutVersion: LAYOUT_VERSION,
  };
  for (const problem of retryProblems(pipeline)) problems.add(['steps'], problem);
  if (problems.exist) throw problems.error();
  for (const doubt of problems.doubts) onDoubt?.(doubt);
  const service = { notify: notify.length > 0 ? notify : undefined, retention, budgetPer, gather };
  return { pipeline, code, env, budget, service, input, file, folder };
}

async function loadModels(
  written: Record<string, unknown>,
  { folder, problems, code }: Pick<LoadContext, 'folder' | 'problems' | 'code'>,
): Promise<Record<string, ModelSettings>> {
  const models = new Map<string, ModelSettings>();
  for (const [name, raw] of Object.entries(written)) {
    const settings = problems.check(modelSettings, raw, ['models', name]);
    if (!settings) continue;
    const { provider, replies } = settings;
    if (isCustomProvider(provider)) {
      code.providers.set(
        name,
        await problems.attempt(['models', name, 'provider'], () => loadExport(provider, folder)),
      );
    }
    if (typeof replies === 'string') {
      const at = ['models', name, 'replies'];
      settings.replies = problems.check(
        scriptedReplies,
        (await problems.attempt(at, () => loadReference(replies, folder))) ?? [],
        at,
      );
    }
    models.set(name, settings);
  }
  return Object.fromEntries(models);
}
