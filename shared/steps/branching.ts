import { rounded } from '../consensus/confidence.ts';
import type { Dispute } from '../consensus/types.ts';
import type { StageOutcome, StageSuccess } from '../jobs/results.ts';
import { pointerTo } from '../json/json.ts';
import { sumOf } from '../lists.ts';
import { type Pipeline, stepOf } from '../pipeline/pipeline.ts';
import type { StageIn } from '../pipeline/stages.ts';
import { type BranchingStep, yieldsValue } from '../pipeline/steps.ts';
import { holds } from '../templates/liquid.ts';
import { type OpenDocument, resultOfStep, type StageResult, scopeOf } from './document.ts';
import { catchTemplateError } from './gate.ts';

type BranchResult = StageSuccess & { name: string };

/** Whether a condition's first branch is taken. A parallel step takes all of its own. */
export function branchChoiceFor(stage: StageIn<'branching' | 'joining'>, document: OpenDocument): StageOutcome {
  const { step } = stage;
  return catchTemplateError(() => ({
    value: step.if === undefined || holds(step.if, scopeOf(stage, document)),
    details: {},
  }));
}

/** Closes a condition or a parallel step with the values that its branches came to. */
export function joinedBranchesOf(
  pipeline: Pipeline,
  { step, sees }: StageIn<'branching' | 'joining'>,
  document: OpenDocument,
): StageOutcome {
  return joined(
    step,
    endsOf(pipeline, step, (name) => resultOfStep({ sees }, document, name)),
  );
}

/** The last value of each branch that came to one. */
export function endsOf(
  pipeline: Pipeline,
  { branches }: BranchingStep,
  resultOf: (step: string) => StageResult | undefined,
): BranchResult[] {
  return branches.flatMap((names) =>
    names
      .filter((name) => yieldsValue(stepOf(pipeline, name)))
      .flatMap((name) => {
        const result = resultOf(name);
        return result?.status === 'completed' ? [{ name, value: result.value, details: result.details }] : [];
      })
      .slice(-1),
  );
}

export function joined({ type }: BranchingStep, ends: BranchResult[]): StageSuccess {
  if (type === 'parallel') return sideBySide(ends);
  return { value: ends[0]?.value ?? null, details: { ...ends[0]?.details, events: undefined, similarity: undefined } };
}

function sideBySide(ends: BranchResult[]): StageSuccess {
  const under = (name: string, pointer: string): string => pointerTo('', name) + pointer;
  const confidences = ends.flatMap(({ details }) => details.confidence ?? []);
  const chances = ends.flatMap(({ details }) => details.probabilityCorrect ?? []);
  const leaks = ends.flatMap(({ name, details }) => details.leaks?.map((pointer) => under(name, pointer)) ?? []);
  const fields = ends.flatMap(({ name, details }) =>
    Object.entries(details.fields ?? {}).map(([pointer, report]) => [under(name, pointer), report]),
  );
  const gathered = (kind: 'disputes' | 'dissent'): Dispute[] =>
    ends.flatMap(({ name, details }) => details[kind]?.map((one) => ({ ...one, path: under(name, one.path) })) ?? []);
  return {
    value: Object.fromEntries(ends.map(({ name, value }) => [name, value])),
    details: {
      confidence: confidences.length > 0 ? sumOf(confidences, (one) => one) / confidences.length : undefined,
      fields: Object.fromEntries(fields),
      disputes: gathered('disputes'),
      dissent: gathered('dissent'),
      ...(leaks.length > 0 && { leaks }),
      ...(chances.length > 0 &&
        chances.length === ends.length && { probabilityCorrect: rounded(chances.reduce((all, one) => all * one)) }),
    },
  };
}
