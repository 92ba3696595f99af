import { someOf } from '../../../shared/lists.ts';
import type { Pipeline } from '../../../shared/pipeline/pipeline.ts';
import { isAsking, type Step } from '../../../shared/pipeline/steps.ts';
import { isLeftOut } from '../side-effects.ts';
import type { PipelineEvaluation } from '../types.ts';

const MOST_NAMED = 8;

/** What a reader must know of how the figures came about. */
export function notesOn(pipeline: Pipeline, evaluation: Omit<PipelineEvaluation, 'notes'>): string[] {
  const { fields, cost, failed, skipped, cases, job, models, steps } = evaluation;
  const named = (test: (step: Step) => boolean): string[] => pipeline.steps.filter(test).map(({ name }) => name);
  const hasModels = [evaluation, ...steps].some((step) => step.models.length > 0);
  const oneSided = (count: 'given' | 'wanted'): string[] =>
    failed + skipped < cases ? fields.filter((field) => field[count] === 0).map(({ field }) => field) : [];
  const notes: [subjects: string[], note: string][] = [
    [
      pipeline.steps.filter(isLeftOut).map(({ name, type }) => `${name} (${type})`),
      'left out, since an evaluation neither writes, calls out nor waits. Later steps see that as skipped.',
    ],
    [failed > 0 ? [`${failed} of ${cases} cases`] : [], `failed, and counted as misses. The job is ${job}.`],
    [skipped > 0 ? [`${skipped} of ${cases} cases`] : [], 'empty or without a result, and counted as misses.'],
    [oneSided('wanted'), 'in no gold, so every such value counts as wrong.'],
    [oneSided('given'), 'in the gold, but in no result.'],
    [
      named((step) => hasModels && isAsking(step) && step.adaptive),
      'adaptive, so later revisions were asked only about doubtful cases. Compare each with the consensus on its own cases.',
    ],
    [
      named((step) => hasModels && isAsking(step) && (step.hierarchical || step.count !== undefined)),
      'asked in stages, so a model alone was told the counts and parents that the vote had settled, and may look better than it is.',
    ],
    [
      models.length === 0 ? [pipeline.output] : [],
      'not a vote, so no model is scored alone on it. Give the model steps gold of their own in `stepGold`.',
    ],
    [
      cost.full === null ? ['Full cost'] : [],
      'unknown, since a model has no price, or the job that paid for a cached reply is gone.',
    ],
  ];
  return notes.flatMap(([subjects, note]) => (subjects.length > 0 ? `${someOf(subjects, MOST_NAMED)}: ${note}` : []));
}
