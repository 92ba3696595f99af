import { dirname, resolve } from 'node:path';
import { digestOf } from '../../shared/digest.ts';
import { isCustomProvider, type ModelSettings, scriptedReplies } from '../../shared/models/settings.ts';
import type { LoadedPipeline, Pipeline, PipelineCode, Step } from '../../shared/pipeline/pipeline.ts';
import { type CheckedSource, type PipelineSource, pipelineSource } from '../../shared/pipeline/source.ts';
import type { Environment } from '../../shared/pipeline/variables.ts';
import { readEnvironment } from './environment.ts';
import type { Loading } from './load-extract.ts';
import { loadStep } from './load-step.ts';
import { readPipeline } from './read.ts';
import { loadExport, loadReference } from './references.ts';

/** Reads and checks a pipeline and all that it names. Every fault found is listed in one error. */
export async function loadPipeline(
  source: string | PipelineSource,
  settings: Environment = {},
): Promise<LoadedPipeline> {
  const file = typeof source === 'string' ? resolve(source) : undefined;
  const folder = file ? dirname(file) : resolve();
  const env = { ...(await readEnvironment(folder)), ...settings };
  const { value, problems } = await readPipeline(source, env);
  problems.throwIfAny();
  const checked = problems.parse(pipelineSource, value);

  const code: PipelineCode = { providers: new Map(), steps: new Map() };
  const loading: Loading = { source: checked, folder, problems, code };
  const models = await loadModels(loading);
  const steps: Step[] = [];
  for (const index of checked.steps.keys()) {
    const step = await loadStep(index, steps, loading);
    if (step) steps.push(step);
  }
  const output = outputOf(checked, loading);
  problems.throwIfAny();

  const { name, cache, budget, batch } = checked;
  const pipeline: Pipeline = { name, models, steps, output, cache, ...batch, codeDigest: digestCode(code, steps) };
  return { pipeline, code, env, budget, file };
}

async function loadModels({ source, folder, problems, code }: Loading): Promise<Record<string, ModelSettings>> {
  for (const [name, settings] of Object.entries(source.models)) {
    const { provider, replies } = settings;
    if (isCustomProvider(provider)) {
      code.providers.set(
        name,
        await problems.attempt(['models', name, 'provider'], () => loadExport(provider, folder)),
      );
    }
    if (typeof replies === 'string') {
      const at = ['models', name, 'replies'];
      const script = await problems.attempt(at, () => loadReference(replies, folder));
      settings.replies = problems.parse(scriptedReplies, script ?? [], at);
    }
  }
  return source.models;
}

function outputOf({ steps, output }: CheckedSource, { problems }: Loading): string {
  const yielding = steps.filter((step) => step.type !== 'store').map((step) => step.name);
  if (output !== undefined) problems.expectKnown(['output'], 'step with a value', output, yielding);
  return output ?? yielding.at(-1) ?? '';
}

/** Covers which code there is and the schemas that it belongs to, but not its text: a mended function still fits. */
function digestCode(code: PipelineCode, steps: Step[]): string | null {
  const ofSteps = steps.flatMap((step) => {
    const parts = Object.entries(code.steps.get(step.name) ?? {}).flatMap(([part, value]) => (value ? [part] : []));
    return parts.length > 0 ? [[step.name, parts, 'schema' in step ? step.schema : null]] : [];
  });
  return ofSteps.length + code.providers.size > 0 ? digestOf([ofSteps, [...code.providers.keys()]]) : null;
}
