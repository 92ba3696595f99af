import { TercetError } from '../errors.ts';
import { isSameJson, stringifyJson } from '../json/text.ts';
import { type LoadedPipeline, modelOf, type Pipeline, replySettingsOf } from '../pipeline/pipeline.ts';
import { lastStageOf, stagesOf } from '../pipeline/stages.ts';
import { isAsking, type Step } from '../pipeline/steps.ts';
import { quoted } from '../shell.ts';
import { didYouMean } from '../suggest.ts';
import type { Failure, JobDefinition } from './job.ts';

/** The stages whose results a continuation may take over: those before `from`, as far as the old job had them. */
export function stagesBefore(from: string | number | undefined, pipeline: Pipeline, old: Pipeline): string[] {
  const names = stagesOf(pipeline).map(({ name }) => name);
  const had = stagesOf(old).map(({ name }) => name);
  const before = from === undefined ? names : names.slice(0, indexOf(String(from), pipeline));
  const added = before.findIndex((name) => !had.includes(name));
  return added < 0 ? before : before.slice(0, added);
}

function indexOf(from: string, pipeline: Pipeline): number {
  const stages = stagesOf(pipeline);
  const step = /^\d+$/.test(from) ? pipeline.outline[Number(from) - 1] : from;
  const index = stages.findIndex((stage) => stage.step.name === step || stage.name === from);
  if (index >= 0) return index;
  const known = [...new Set(stages.flatMap(({ name, step }) => [step.name, name]))];
  const choices = `Use a number from 1 to ${pipeline.outline.length}, or one of: ${known.join(', ')}.`;
  throw new TercetError('usage', `There is no step or stage "${from}".${didYouMean(from, known)} ${choices}`);
}

/**
 * Refuses to take over results that the new pipeline would not have made.
 * @param hasFailures whether leaving out the finished documents is a way out.
 */
export function checkKept(kept: string[], pipeline: Pipeline, old: Pipeline, hasFailures: boolean): void {
  const change = firstChangeIn(kept, pipeline, old);
  if (!change) return;
  const onlyFailed = hasFailures ? ' take only the failed documents with --failed,' : '';
  const remedy = `Redo it with --from ${change.step},${onlyFailed} or undo the change`;
  throw new TercetError(
    'usage',
    `Step "${change.step}" would be kept, but has changed in: ${change.keys.join(', ')}. ${remedy}.`,
  );
}

/** Of a step whose stages are kept only in part, the models and prompts may change for the rest, but not what its stages are. */
export function firstChangeIn(
  kept: string[],
  pipeline: Pipeline,
  old: Pipeline,
): { step: string; keys: string[] } | undefined {
  const stages = stagesOf(pipeline);
  for (const step of pipeline.steps) {
    if (!stages.some((stage) => stage.step === step && kept.includes(stage.name))) continue;
    const now = definitionOf(step, pipeline);
    const then = definitionOf(old.steps.find(({ name }) => name === step.name) as Step, old);
    const binding = kept.includes(lastStageOf(stages, step.name))
      ? Object.keys({ ...now, ...then })
      : ['schema', 'hierarchical'];
    const keys = binding.filter((key) => !isSameJson(now[key], then[key]));
    if (keys.length > 0) return { step: step.name, keys };
  }
  return undefined;
}

/** Why a job cannot go on with a pipeline whose code has changed, and the one command that continues it. */
export function misfitOf({ id, pipeline: old }: JobDefinition, { pipeline, file }: LoadedPipeline): Failure {
  const changed = pipeline.steps.find((step) => {
    const before = old.steps.find(({ name }) => name === step.name);
    return before && stringifyJson(definitionOf(step, pipeline)) !== stringifyJson(definitionOf(before, old));
  });
  const what = changed ? `The schema or code of step "${changed.name}" has changed` : "The pipeline's code has changed";
  const from = changed ? ` --from ${quoted(changed.name)}` : '';
  const command = `tercet continue ${quoted(id)} --pipeline ${file ? quoted(file) : 'FILE'}${from}`;
  return {
    step: changed?.name ?? null,
    kind: 'code',
    message: `${what} in a way that job ${id} cannot follow. Go on with: ${command}`,
  };
}

function definitionOf(step: Step, pipeline: Pipeline): Record<string, unknown> {
  if (!('models' in step)) return { ...step, timeout: undefined, concurrency: undefined, maxAttempts: undefined };
  const settingsOf = (names: string[]): unknown[] => names.map((name) => replySettingsOf(modelOf(pipeline, name)));
  if (!isAsking(step)) return { ...step, models: settingsOf(step.models), maxAttempts: undefined };
  const { guidance, models, count, maxAttempts, ...rest } = step;
  return {
    ...rest,
    ...guidance,
    models: settingsOf(models),
    count: count && { ...count, models: settingsOf(count.models) },
  };
}
