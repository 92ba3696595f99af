import { TercetError } from '../../shared/errors.ts';
import { type Pipeline, stepOf } from '../../shared/pipeline/pipeline.ts';
import type { Step, ValidateStep } from '../../shared/pipeline/steps.ts';
import type { OutlineStep } from './types.ts';

/** A type that is not named here may write, call out or wait, and so is left out. */
const WITHOUT_SIDE_EFFECTS: readonly Step['type'][] = [
  'extract',
  'llm',
  'split',
  'transform',
  'validate',
  'condition',
  'parallel',
];

export function isLeftOut({ type }: Step): boolean {
  return !WITHOUT_SIDE_EFFECTS.includes(type);
}

/** The pipeline as an evaluation runs it. A step that is left out keeps its place, so later ones see it as skipped. */
export function withoutSideEffects(pipeline: Pipeline): Pipeline {
  const output = stepOf(pipeline, pipeline.output);
  if (isLeftOut(output)) {
    throw new TercetError(
      'usage',
      `The output of ${pipeline.name} is the ${output.type} step "${output.name}", which an evaluation does not run. Name another step in \`output\`.`,
    );
  }
  return {
    ...pipeline,
    isTrial: true,
    steps: pipeline.steps.map((step) => (isLeftOut(step) ? neverTaken(step) : withoutReview(step))),
  };
}

/** A document that would wait for a person is scored as it is. */
function withoutReview(step: Step): Step {
  if (step.type === 'split') return { ...step, onDoubt: 'continue' };
  return step.type === 'validate' && step.onFail === 'review' ? { ...step, onFail: 'fail', onError: 'continue' } : step;
}

function neverTaken({ name }: Step): ValidateStep {
  const unused = { assert: 'true', onError: 'fail', timeout: 0, concurrency: 1, maxAttempts: 1 } as const;
  return { name, type: 'validate', when: 'false', ...unused };
}

export function outlineOf(pipeline: Pipeline, names = pipeline.outline): OutlineStep[] {
  return names.map((name) => {
    const step = stepOf(pipeline, name);
    const branches = 'branches' in step ? step.branches.map((branch) => outlineOf(pipeline, branch)) : [];
    return { name, type: step.type, isLeftOut: isLeftOut(step), branches };
  });
}
