import { dirname, resolve } from 'node:path';
import { z } from 'zod';
import { digestOf } from '../../shared/digest.ts';
import { isCustomProvider, type ModelSettings, modelSettings, scriptedReplies } from '../../shared/models/settings.ts';
import type { FreshPipeline, Pipeline } from '../../shared/pipeline/pipeline.ts';
import { retryProblems } from '../../shared/pipeline/retries.ts';
import { type PipelineSource, pipelineSource } from '../../shared/pipeline/source.ts';
import type { Environment } from '../../shared/pipeline/variables.ts';
import { readEnvironment } from './environment.ts';
import { loadSteps, stepNamesIn } from './load-steps.ts';
import { loadVocabularies } from './load-vocabularies.ts';
import type { Loading } from './loading.ts';
import { readPipeline } from './read.ts';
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
): Promise<FreshPipeline> {
  const file = typeof source === 'string' ? resolve(source) : undefined;
  const folder = file ? dirname(file) : resolve();
  const env = { ...(await readEnvironment(folder)), ...settings };
  const { value, problems } = await readPipeline(source, env);
  const outer = problems.check(outerSource, value, []);
  const written =
    outer ??
    z
      .object({
        models: outerSource.shape.models.catch({}),
        steps: outerSource.shape.steps.catch([]),
        vocabularies: outerSource.shape.vocabularies.catch({}),
      })
      .parse(Object(value));

  const code = { providers: new Map(), steps: new Map() };
  const loading: Loading = {
    folder,
    problems,
    models: Object.keys(written.models),
    stepNames: stepNamesIn(written.steps),
    steps: [],
    vocabularies: new Map(),
    code,
  };
  const models = await loadModels(written.models, loading);
  await loadVocabularies(written.vocabularies, loading);
  const before: Parameters<typeof loadSteps>[2] = { earlier: new Map() };
  const outline = await loadSteps(written.steps, ['steps'], before, loading);
  if (outer?.output !== undefined) problems.expectKnown(['output'], 'step', outer.output, loading.stepNames);
  if (outer && loading.models.length === 0 && loading.steps.some((step) => 'models' in step)) {
    problems.add(['models'], 'Name at least one model');
  }
  if (!outer || problems.exist) throw problems.error();

  const { name, cache, budget, batch, input } = outer;
  const output = outer.output ?? before.latest ?? outline.at(-1) ?? '';
  const pipeline: Pipeline = {
    name,
    models,
    steps: loading.steps,
    outline,
    vocabularies: Object.fromEntries(loading.vocabularies),
    output,
    cache,
    ...batch,
    codeDigest: digestCode(loading),
  };
  for (const problem of retryProblems(pipeline)) problems.add(['steps'], problem);
  if (problems.exist) throw problems.error();
  return { pipeline, code, env, budget, input, file, folder };
}

async function loadModels(
  written: Record<string, unknown>,
  { folder, problems, code }: Loading,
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

/** Covers which code there is and the schemas that it belongs to, but not its text: a mended function still fits. */
function digestCode({ code, steps }: Loading): string | null {
  const ofSteps = steps.flatMap((step) => {
    const parts = Object.entries(code.steps.get(step.name) ?? {}).flatMap(([part, value]) => (value ? [part] : []));
    return parts.length > 0 ? [[step.name, parts, 'schema' in step ? step.schema : null]] : [];
  });
  return ofSteps.length + code.providers.size > 0 ? digestOf([ofSteps, [...code.providers.keys()]]) : null;
}
