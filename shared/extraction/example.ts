import type { StepCode } from '../pipeline/pipeline.ts';
import type { AskingStep } from '../pipeline/steps.ts';
import { EXAMPLE_REQUEST, exampleSystem } from '../prompts/example.ts';
import { wholeRecord } from './entity-types.ts';
import { extractionStage } from './extract.ts';
import type { ModelStage } from './question.ts';

/** Has a model make up one valid record: a one-pass extraction, asked once, of no document. */
export function exampleStage(step: AskingStep, code: StepCode): ModelStage {
  const type = wholeRecord(step.schema);
  const once = { ...step, revisions: 1, adaptive: false, chunk: undefined, prompt: undefined };
  const stage = extractionStage({ step: once, types: [type], type, isFinal: true, sees: {} }, code);
  return {
    ...stage,
    questionsOf(nothing) {
      const { questionFor, conclude } = stage.questionsOf(nothing);
      const wording = { system: exampleSystem(step.guidance), user: EXAMPLE_REQUEST };
      return { questionFor: () => ({ ...questionFor(undefined), ...wording }), conclude };
    },
  };
}
