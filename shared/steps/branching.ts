import { sumOf } from '../consensus/arithmetic.ts';
import type { StageOutcome, StageSuccess } from '../jobs/results.ts';
import { pointerTo } from '../json/json.ts';
import { type Pipeline, stepOf } from '../pipeline/pipeline.ts';
import type { StageIn } from '../pipeline/stages.ts';
import { yieldsValue } from '../pipeline/steps.ts';
import { holds } from '../templates/liquid.ts';
import { type OpenDocument, scopeOf } from './document.ts';
import { withTemplates } from './gate.ts';

/** Opens a condition or a parallel step, or closes it with the values that its branches came to. */
export function decide(
  pipeline: Pipeline,
  stage: StageIn<'branching' | 'joining'>,
  document: OpenDocument,
): StageOutcome {
  const { phase, step, sees } = stage;
  if (phase === 'branching') {
    return withTemplates(() => ({
      value: step.if === undefined || holds(step.if, scopeOf(stage, document)),
      details: {},
    }));
  }
  const ends = step.branches.flatMap((names) =>
    names
      .filter((name) => yieldsValue(stepOf(pipeline, name)))
      .flatMap((name) => {
        const result = document.earlier[sees[name] ?? ''];
        return result?.status === 'completed' ? [{ name, value: result.value, details: result.details }] : [];
      })
      .slice(-1),
  );
  if (step.type === 'parallel') return sideBySide(ends);
  return { value: ends[0]?.value ?? null, details: { ...ends[0]?.details, events: undefined, similarity: undefined } };
}

function sideBySide(ends: (StageSuccess & { name: string })[]): StageSuccess {
  const under = (name: string, pointer: string): string => pointerTo('', name) + pointer;
  const confidences = ends.flatMap(({ details }) => details.confidence ?? []);
  const fields = ends.flatMap(({ name, details }) =>
    Object.entries(details.fields ?? {}).map(([pointer, report]) => [under(name, pointer), report]),
  );
  return {
    value: Object.fromEntries(ends.map(({ name, value }) => [name, value])),
    details: {
      confidence: confidences.length > 0 ? sumOf(confidences, (one) => one) / confidences.length : undefined,
      fields: Object.fromEntries(fields),
      disputes: ends.flatMap(
        ({ name, details }) => details.disputes?.map((one) => ({ ...one, path: under(name, one.path) })) ?? [],
      ),
    },
  };
}
