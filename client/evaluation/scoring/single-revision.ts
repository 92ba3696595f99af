import type { Attempt } from '../../../shared/extraction/call-record.ts';
import { DocumentCalls } from '../../../shared/extraction/document-calls.ts';
import type { ModelStage } from '../../../shared/extraction/question.ts';
import type { Json } from '../../../shared/json/json.ts';
import { leafPointers, valueAt } from '../../../shared/json/pointers.ts';
import { rotationOf } from '../../../shared/learning/learnt-result.ts';
import { type Pipeline, stepOf } from '../../../shared/pipeline/pipeline.ts';
import { lastStageOf, type Stage, type StageIn } from '../../../shared/pipeline/stages.ts';
import { type AskingStep, isAsking } from '../../../shared/pipeline/steps.ts';
import { compare, type Leaf } from '../../../shared/scoring/compare.ts';
import { tallyOf } from '../../../shared/scoring/score.ts';
import { endsOf } from '../../../shared/steps/branching.ts';
import type { OpenDocument } from '../../../shared/steps/document.ts';
import type { Tally } from '../types.ts';

/** A stage that asks for a step's value or a level of it, with how it settles a single revision. */
export interface SingleRevisionStage {
  stage: StageIn<'extracting'>;
  asking: ModelStage;
}

/** A name for each revision: its model's, with a number from that model's second. */
export function revisionNamesOf(step: AskingStep): string[] {
  const modelByRevision = rotationOf(step);
  return modelByRevision.map((model, revision) => {
    const before = modelByRevision.slice(0, revision).filter((other) => other === model).length;
    return before > 0 ? `${model} #${before + 1}` : model;
  });
}

/** The model step whose vote is a step's value for this document: itself, or the last in the branch that was taken. */
export function votingStepOf(
  pipeline: Pipeline,
  stages: Stage[],
  name: string,
  document: OpenDocument,
): AskingStep | undefined {
  const step = stepOf(pipeline, name);
  if (isAsking(step)) return step;
  if (step.type !== 'condition') return undefined;
  const [taken] = endsOf(pipeline, step, (one) => document.earlier[lastStageOf(stages, one)]);
  return taken && votingStepOf(pipeline, stages, taken.name, document);
}

/**
 * What one revision's replies score by themselves. Each level of a hierarchy was asked about the parents that the vote
 * had settled, so it is scored on top of those, for what it adds. Undefined when some question was not put to it.
 * @returns with its last level's value, or null if it gave none.
 */
export function tallyOfRevision(
  levels: SingleRevisionStage[],
  revision: number,
  { document, attempts }: { document: OpenDocument; attempts: Attempt[] },
  gold: Json,
): { alone: Tally; value: Json } | undefined {
  const added: Leaf[][] = [];
  let value: Json = null;
  for (const { stage, asking } of levels) {
    const own = attempts.filter((attempt) => attempt.stage === stage.name && attempt.revision === revision);
    const documentCalls = new DocumentCalls(asking, document, {
      round: document.feedback.filter(({ stages }) => stages.includes(stage.name)).length,
      attempts: own.map((attempt) => ({ ...attempt, revision: 0 })),
    });
    if (documentCalls.openCalls().length > 0) return undefined;
    const outcome = documentCalls.settle();
    const before = document.earlier[stage.after ?? '']?.value ?? null;
    const settled = new Set(leafPointers(before).filter((pointer) => valueAt(before, pointer) !== null));
    value = 'value' in outcome ? outcome.value : null;
    if ('value' in outcome) added.push(compare(outcome.value, gold).filter(({ path }) => !settled.has(path)));
  }
  return { alone: { ...tallyOf(added.flat()), wanted: compare(null, gold).length }, value };
}
