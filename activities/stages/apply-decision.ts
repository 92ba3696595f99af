import type { Sql } from '../../db/database.ts';
import { markWrong, noteDrift } from '../../db/labels.ts';
import { type HeldDocument, insertReview, replaceResult } from '../../db/reviews.ts';
import { saveOutcomes } from '../../db/stage-results.ts';
import type { JobDefinition } from '../../shared/jobs/job.ts';
import type { StageSuccess } from '../../shared/jobs/results.ts';
import type { Json } from '../../shared/json/json.ts';
import { Scorer } from '../../shared/learning/audit.ts';
import { isRightAs } from '../../shared/learning/fields.ts';
import { basisOf } from '../../shared/learning/misfit.ts';
import { type Pipeline, type PipelineCode, stepOf } from '../../shared/pipeline/pipeline.ts';
import { type HoldingStage, stagesOf, worksAfterApproval } from '../../shared/pipeline/stages.ts';
import { isAsking, type MatchStep } from '../../shared/pipeline/steps.ts';
import { isSameValue, rejectionOf } from '../../shared/review/decisions.ts';
import { matchedBefore } from '../../shared/review/matched.ts';
import { ReviewedValue } from '../../shared/review/reviewed-value.ts';
import type { ReviewDecision } from '../../shared/review/types.ts';
import type { Matcher } from '../matching/matcher.ts';

export interface Decided
  extends Omit<ReviewDecision, 'version'>,
    Pick<HeldDocument, 'id' | 'text' | 'results' | 'duplicate' | 'matches'> {
  position: number;
  isCarried: boolean;
  request?: string;
  audit?: HeldDocument['audit'];
  /** Counts its holds in this job. */
  version?: number;
}

/** What a decision is checked with. */
export interface DecisionChecks {
  code?: PipelineCode;
  matcherOf(step: MatchStep): Promise<Matcher>;
}

/**
 * Writes a decision and its corrections, and ends the document's stage by it. An approved document that a `store` or `split`
 * step held has yet to be stored or cut. Call it within a transaction, on a document that does not wait.
 * @returns the identities of the mentions that it has made aliases for.
 */
export async function applyDecision(
  sql: Sql,
  job: JobDefinition,
  stage: HoldingStage,
  decided: Decided,
  checks: DecisionChecks,
): Promise<string[]> {
  const { position, id, text, results, verdict, data, note, duplicate, isCarried, by, request, audit } = decided;
  const reviewed = new ReviewedValue(job.pipeline, stage, results);
  const source = stepOf(job.pipeline, reviewed.from);
  const review = {
    position,
    id,
    step: stage.name,
    stage: reviewed.stage,
    verdict,
    note,
    original: reviewed.result,
    duplicate,
    isCarried,
    by,
    request,
    audit,
    basis: isAsking(source) ? basisOf(job.pipeline, source) : undefined,
  };
  if (verdict === 'approve') reviewed.approve(data, text, checks.code);
  const { matched, answered } = await matchAgain(sql, job, stage, reviewed, decided, checks);
  const right = verdict === 'approve' ? reviewed.result.value : undefined;
  const key = await insertReview(sql, job, { ...review, approved: right });
  // A second copy of an invoice is rejected, however well it was read.
  if (key !== undefined && !isCarried && !(duplicate && verdict === 'reject'))
    await label(sql, job, key, { from: reviewed.from, given: review.original.value, right });
  for (const [name, result] of [...reviewed.corrected, ...matched])
    await replaceResult(sql, job.key, position, name, result);
  // A document that is reopened at a check has not failed it, so its approval overrules nothing.
  const isUnchecked = stage.phase === 'validating' && job.options.reopenedBy !== undefined && decided.version === 1;
  if (verdict === 'approve' && (worksAfterApproval(stage) || isUnchecked)) return answered;

  // A rejection ends the document, whatever the step does about its own errors.
  const ending = { ...stage, step: { ...stage.step, onError: 'fail' } } as HoldingStage;
  const isLast = stage.name === stagesOf(job.pipeline).at(-1)?.name;
  const approved = matched.get(stage.name) ?? { value: null, details: {} };
  const outcome = verdict === 'approve' ? approved : { error: rejectionOf(note) };
  await saveOutcomes(sql, { job: job.key, stage: ending, isLast }, [{ position, outcome }]);
  return answered;
}

/** Tells the labels of every step that has audited this value what a decision has shown. A rejected one has no right value. */
async function label(
  sql: Sql,
  job: JobDefinition,
  review: number,
  { from, given, right }: { from: string; given: Json; right?: Json },
): Promise<void> {
  const sources = sourcesOf(job.pipeline, from);
  for (const step of job.pipeline.steps) {
    if (step.type !== 'review' || !sources.includes(step.from) || (step.accuracy ?? step.sample) === undefined)
      continue;
    if (right !== undefined && isRightAs(given, right, step.fields)) continue;
    await markWrong(sql, review, step.name);
    if (step.accuracy !== undefined) await noteDrift(sql, job, new Scorer(job.pipeline, step), step.accuracy);
  }
}

/** A step, and those whose values it has transformed. */
function sourcesOf(pipeline: Pipeline, name: string): string[] {
  const step = stepOf(pipeline, name);
  return step.type === 'transform' && step.after ? [name, ...sourcesOf(pipeline, step.after)] : [name];
}

/** Matches follow the record: a correction may name another row, or move a mention. Gives the new results by step. */
async function matchAgain(
  sql: Sql,
  job: JobDefinition,
  stage: HoldingStage,
  reviewed: ReviewedValue,
  { verdict, picks = {}, ...document }: Decided,
  { matcherOf }: DecisionChecks,
): Promise<{ matched: Map<string, StageSuccess>; answered: string[] }> {
  const hasPicks = Object.keys(picks).length > 0;
  const outdated = matchedBefore(job.pipeline, stage, reviewed, document).filter(
    ({ step, value, before, isShown }) =>
      step.name === stage.name || (hasPicks && isShown) || !isSameValue(value, before.value),
  );
  const [matched, answered] = [new Map<string, StageSuccess>(), [] as string[]];
  if (verdict !== 'approve' || (outdated.length === 0 && !hasPicks)) return { matched, answered };

  const { refuseUnsettled, rememberPicks, resolveAgain } = await import('../matching/reviewed-matches.ts');
  const resolutions = [];
  for (const { step, value, before, isShown } of outdated) {
    const resolution = await resolveAgain(sql, {
      isDecision: true,
      matcher: await matcherOf(step),
      value,
      before,
      picks: isShown ? picks : {},
    });
    resolutions.push(resolution);
    matched.set(step.name, {
      value: resolution.matches as unknown as Json,
      details: {},
      warnings: resolution.warnings,
    });
  }
  refuseUnsettled(resolutions, picks);
  for (const resolution of resolutions) answered.push(...(await rememberPicks(sql, job, document, resolution, picks)));
  return { matched, answered };
}
