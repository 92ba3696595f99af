import { messageOf } from '../errors.ts';
import type { StageOutcome } from '../jobs/results.ts';
import { storableText } from '../json/storable.ts';
import type { Stage } from '../pipeline/stages.ts';
import { holds, render } from '../templates/liquid.ts';
import { type OpenDocument, type StageResult, scopeOf } from './document.ts';

/** What becomes of a document that does not enter a stage. Undefined for one that does. */
export function outcomeIfSkipped(stage: Stage, document: OpenDocument): StageOutcome | undefined {
  // A review heeds what people have decided before it looks at its `when`.
  const decidesNow = stage.isFirst && stage.phase !== 'reviewing';
  return outcomeOfRequirements(stage, document.earlier) ?? (decidesNow ? outcomeOfWhen(stage, document) : undefined);
}

export function outcomeOfRequirements(
  { requires }: Stage,
  results: Record<string, StageResult>,
): StageOutcome | undefined {
  const isMet = requires.every(({ stage: name, value }) => {
    const result = results[name];
    return result?.status === 'completed' && (value === undefined || result.value === value);
  });
  return isMet ? undefined : { skipped: true };
}

export function outcomeOfWhen(stage: Stage, document: OpenDocument): StageOutcome | undefined {
  const { step } = stage;
  return catchTemplateError((): StageOutcome | undefined => {
    if (step.when !== undefined && !holds(step.when, scopeOf(stage, document))) return { skipped: true };
    if ('prompt' in step && step.prompt !== undefined && !render(step.prompt, scopeOf(stage, document)).trim()) {
      return { error: { kind: 'template', message: 'The prompt came out empty. Guard the step with `when`.' } };
    }
    return undefined;
  });
}

/** A template that fails on one document's values fails that document alone. */
export function catchTemplateError<Outcome>(work: () => Outcome): Outcome | StageOutcome {
  try {
    return work();
  } catch (error) {
    return {
      error: { kind: 'template', message: storableText(`A template failed: ${messageOf(error).split('\n')[0]}`) },
    };
  }
}
