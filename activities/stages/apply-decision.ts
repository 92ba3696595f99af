import type { Sql } from '../../db/database.ts';
import { type HeldDocument, insertReview, replaceResult } from '../../db/reviews.ts';
import { saveOutcomes } from '../../db/stage-results.ts';
import type { JobDefinition } from '../../shared/jobs/job.ts';
import type { PipelineCode } from '../../shared/pipeline/pipeline.ts';
import { type HoldingStage, stagesOf, worksAfterApproval } from '../../shared/pipeline/stages.ts';
import { rejectionOf } from '../../shared/review/decisions.ts';
import { ReviewedValue } from '../../shared/review/reviewed-value.ts';
import type { ReviewDecision } from '../../shared/review/types.ts';

export interface Decided
  extends Omit<ReviewDecision, 'version'>,
    Pick<HeldDocument, 'id' | 'text' | 'results' | 'duplicate'> {
  position: number;
  isCarried: boolean;
}

/**
 * Writes a decision and its corrections, and ends the document's stage by it. An approved document that a `store` or `split`
 * step held has yet to be stored or cut. Call it within a transaction, on a document that does not wait.
 */
export async function applyDecision(
  sql: Sql,
  job: JobDefinition,
  stage: HoldingStage,
  decided: Decided,
  code?: PipelineCode,
): Promise<void> {
  const { position, id, text, results, verdict, data, note, duplicate, isCarried } = decided;
  const reviewed = new ReviewedValue(job.pipeline, stage, results);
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
  };
  if (verdict === 'approve') reviewed.approve(data, text, code);
  await insertReview(sql, job, { ...review, approved: verdict === 'approve' ? reviewed.result.value : undefined });
  for (const [name, result] of reviewed.corrected) await replaceResult(sql, job.key, position, name, result);
  if (verdict === 'approve' && worksAfterApproval(stage)) return;

  // A rejection ends the document, whatever the step does about its own errors.
  const ending = { ...stage, step: { ...stage.step, onError: 'fail' } } as HoldingStage;
  const isLast = stage.name === stagesOf(job.pipeline).at(-1)?.name;
  const outcome = verdict === 'approve' ? { value: null, details: {} } : { error: rejectionOf(note) };
  await saveOutcomes(sql, { job: job.key, stage: ending, isLast }, [{ position, outcome }]);
}
