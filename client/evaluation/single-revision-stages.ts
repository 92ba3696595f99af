import { fittedStage } from '../../activities/stages/model-stage.ts';
import { readAttempts } from '../../db/calls.ts';
import type { Sql } from '../../db/database.ts';
import { DocumentCalls } from '../../shared/extraction/document-calls.ts';
import { exampleStage } from '../../shared/extraction/example.ts';
import type { Json } from '../../shared/json/json.ts';
import type { LoadedPipeline } from '../../shared/pipeline/pipeline.ts';
import { stagesOf } from '../../shared/pipeline/stages.ts';
import type { AskingStep } from '../../shared/pipeline/steps.ts';
import { NO_DOCUMENT } from '../../shared/steps/document.ts';
import type { SingleRevisionStage } from './scoring/single-revision.ts';

/** A job's stages that extract, as they would settle a single revision. */
export async function singleRevisionStagesOf(
  sql: Sql,
  job: number,
  loaded: LoadedPipeline,
): Promise<SingleRevisionStage[]> {
  const singleRevision: SingleRevisionStage[] = [];
  for (const stage of stagesOf(loaded.pipeline)) {
    if (stage.phase !== 'extracting') continue;
    const example = await exampleOf(sql, job, loaded, stage.step);
    const once = { ...stage, step: { ...stage.step, revisions: 1, adaptive: false, secondLook: undefined } };
    // The ledger knows a chunk by its place, so the text must be cut as it was for all the models.
    const { chunking } = await fittedStage(stage, loaded, example);
    singleRevision.push({ stage, asking: { ...(await fittedStage(once, loaded, example)), chunking } });
  }
  return singleRevision;
}

async function exampleOf(sql: Sql, job: number, { code }: LoadedPipeline, step: AskingStep): Promise<Json | undefined> {
  if (step.example !== 'auto') return step.example?.value;
  const attempts = await readAttempts(sql, job, [NO_DOCUMENT.position], `${step.name}#example`);
  const outcome = new DocumentCalls(exampleStage(step, code.steps.get(step.name) ?? {}), NO_DOCUMENT, {
    attempts,
  }).settle();
  return 'value' in outcome ? outcome.value : undefined;
}
