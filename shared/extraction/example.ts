import type { ExtractStep, StepCode } from '../pipeline/pipeline.ts';
import { EXAMPLE_REQUEST, exampleSystem } from '../prompts/example.ts';
import { wholeRecord } from './entity-types.ts';
import { extraction } from './extract.ts';
import type { ModelStage } from './question.ts';

/** Has a model make up one valid record: a one-pass extraction, asked once, of no document. */
export function exampleWriting(step: ExtractStep, code: StepCode): ModelStage {
  const type = wholeRecord(step.schema);
  const once = { ...step, revisions: 1, adaptive: false };
  const stage = extraction(
    { phase: 'extracting', name: step.name, step: once, types: [type], type, isFinal: true },
    code,
  );
  return {
    ...stage,
    system: exampleSystem(step.guidance),
    questionFor: (input) => ({ ...stage.questionFor(input), user: EXAMPLE_REQUEST }),
  };
}
