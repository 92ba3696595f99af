import type { Pipeline } from './pipeline.ts';
import { type Flow, flatten, flowOf, type Stage, stagesSentBack } from './stages.ts';
import { isAsking } from './steps.ts';

/** Why validations cannot send documents back as they are told to. */
export function retryProblems(pipeline: Pipeline): string[] {
  const flow = flowOf(pipeline);
  const stages = flatten(flow);
  function problemsIn(sequence: Flow<Stage>): string[] {
    return sequence.flatMap((item) => {
      if (!('name' in item)) return item.branches.flatMap(problemsIn);
      if (item.phase !== 'validating' || !item.step.retry) return [];
      const cannot = `Step "${item.name}" cannot send documents back to "${item.step.retry.step}"`;
      const redone = stagesSentBack(stages, item);
      const [target] = redone;
      const effect = redone.find(({ step }) => ['io', 'store', 'split'].includes(step.type));
      if (!target || !isAsking(target.step)) return [`${cannot}: only an extract or llm step can be asked again`];
      if (!sequence.includes(target)) return [`${cannot}: both must be in the same parallel branch, or in none`];
      return effect
        ? [`${cannot}: step "${effect.step.name}" would take effect twice. Move it after the validation`]
        : [];
    });
  }
  return problemsIn(flow);
}
