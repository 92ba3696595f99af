import { hasPath } from '../shared/learning/fields.ts';
import type { KeyPath } from '../shared/pipeline/problems.ts';
import { isAsking, type ReviewStep, type Step, yieldsValue } from '../shared/pipeline/steps.ts';
import type { LoadContext } from './load-context.ts';

export function checkReview(
  { from, accuracy, below, fields, sample }: ReviewStep,
  at: KeyPath,
  { problems, steps }: LoadContext,
): void {
  if (accuracy !== undefined && below !== undefined) problems.add([...at, 'below'], 'Give either accuracy or below');
  if (accuracy === undefined && fields) {
    problems.add([...at, 'fields'], 'These are the fields that `accuracy` is about. Add that, or remove them');
  }
  if (accuracy !== undefined && sample === undefined) {
    problems.doubt(
      [...at, 'accuracy'],
      'Without `sample`, nobody would notice if what passes unseen got worse. Add, say, sample: 0.05',
    );
  }
  const reviewed = steps.find(({ name }) => name === from);
  // A field that no record has would be right in every one.
  for (const path of reviewed ? (fields ?? []).filter((one) => !hasField(reviewed, one, steps)) : []) {
    problems.add(
      [...at, 'fields'],
      `The schema of step "${from}" has no field "${path}". Name one as in total or lines.amount`,
    );
  }
}

function hasField(step: Step, path: string, steps: Step[]): boolean {
  if ('schema' in step) return step.schema.root.kind !== 'any' && hasPath(step.schema, path);
  const ends =
    'branches' in step ? steps.filter((one) => yieldsValue(one) && step.branches.flat().includes(one.name)) : [];
  if (step.type === 'condition') return ends.some((end) => hasField(end, path, steps));
  return ends.some(
    (end) =>
      path === end.name || (path.startsWith(`${end.name}.`) && hasField(end, path.slice(end.name.length + 1), steps)),
  );
}

/** A correction of what a later step has made of a value cannot be shown as that value. */
export function checkExamplesAreReviewed({ problems, steps }: LoadContext): void {
  const isShown = (name: string): boolean =>
    steps.some(
      (step) =>
        ('from' in step && step.from === name) ||
        (step.type === 'condition' && step.branches.flat().includes(name) && isShown(step.name)),
    );
  for (const { name } of steps.filter((step) => isAsking(step) && step.examples && !isShown(step.name))) {
    problems.doubt(
      ['steps'],
      `No reviewer is shown the value of "${name}", so it gets no examples. Add a review step right after it`,
    );
  }
}
