import type { Sql } from '../../db/database.ts';
import { readDecided } from '../../db/decided.ts';
import { readDefinition } from '../../db/jobs.ts';
import { remember } from '../../shared/async/remember.ts';
import { TercetError } from '../../shared/errors.ts';
import { caseOfVote, type LabelledCase } from '../../shared/learning/cases.ts';
import type { LearningOptions } from '../../shared/learning/learn.ts';
import { rotationOf, unlearntIn } from '../../shared/learning/learnt-result.ts';
import { basisOf } from '../../shared/learning/misfit.ts';
import type { Pipeline } from '../../shared/pipeline/pipeline.ts';
import { lastStageOf, stagesOf } from '../../shared/pipeline/stages.ts';
import { type AskingStep, isAsking } from '../../shared/pipeline/steps.ts';

const MOST_REVIEWS = 5000;

/** By their documents' ids. Only the answers that today's models gave for today's fields count. */
export async function reviewedCases(
  sql: Sql,
  pipeline: Pipeline,
  step: AskingStep,
  onNotice: (message: string) => void,
): Promise<{ cases: Map<string, LabelledCase>; rejected: LearningOptions['rejected'] }> {
  const steps = pipeline.steps.flatMap((one) => (one.type === 'review' && one.from === step.name ? one.name : []));
  if (steps.length === 0) {
    throw new TercetError(
      'usage',
      `No review step of ${pipeline.name} shows the value of "${step.name}", so it has no decisions. Add one with \`from: ${step.name}\`.`,
    );
  }
  const stage = lastStageOf(stagesOf(pipeline), step.name);
  const { decided, driftedAt } = await readDecided(sql, pipeline.name, { steps, stage, most: MOST_REVIEWS });
  if (driftedAt)
    onNotice(
      `The accuracy drifted on ${driftedAt.toISOString().slice(0, 10)}, so the decisions from before that are left out.`,
    );

  const wanted = basisOf(pipeline, step);
  const rotations = new Map<string, Promise<string[] | undefined>>();
  const rotationIn = (job: string) =>
    remember(rotations, job, async () => rotationIfSame((await readDefinition(sql, job)).pipeline, step.name, wanted));
  const [cases, rejected] = [new Map<string, LabelledCase>(), [] as NonNullable<LearningOptions['rejected']>];
  for (const { id, job, text, basis, original, details, approved, isRejected, weight } of decided) {
    const rotation = job === null ? (details.unlearnt?.models ?? rotationOf(step)) : await rotationIn(job);
    if (!rotation || (job === null && basis !== wanted)) continue;
    const voted = unlearntIn({ value: original, details });
    if (isRejected) rejected.push({ voted, weight });
    else cases.set(id, caseOfVote(voted, rotation, { gold: approved, text: text ?? undefined, weight }));
  }
  const others = decided.length - cases.size - rejected.length;
  if (others > 0) onNotice(`Decisions on the answers of other models, or for other fields, are left out: ${others}.`);
  return { cases, rejected };
}

function rotationIfSame(then: Pipeline, name: string, basis: string): string[] | undefined {
  const old = then.steps.filter(isAsking).find((step) => step.name === name);
  return old && basisOf(then, old) === basis ? rotationOf(old) : undefined;
}
