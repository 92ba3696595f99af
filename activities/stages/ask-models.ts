import { remember } from '../../shared/async/remember.ts';
import type { ModelStage } from '../../shared/extraction/question.ts';
import { modelsAsked } from '../../shared/pipeline/pipeline.ts';
import type { AskingStage } from '../../shared/pipeline/stages.ts';
import { isAsking } from '../../shared/pipeline/steps.ts';
import type { OpenDocument } from '../../shared/steps/document.ts';
import { batchedModels } from '../batches/task.ts';
import { answerAll } from '../calls/answer.ts';
import type { JobContext } from '../runtime/job-context.ts';
import type { StopSignals } from '../runtime/stop-signals.ts';
import { askedDocumentsOf } from './asked-documents.ts';
import { exampleOf } from './example.ts';
import { fittedStage } from './model-stage.ts';
import type { StageRun } from './stage-run.ts';

/** Plans each document's calls, gets them answered, and settles the document as soon as its own are. */
export async function askModels(
  { context, signals, left }: StageRun,
  stage: AskingStage,
  documents: OpenDocument[],
  settle: StageRun['settle'],
): Promise<void> {
  const asking = await modelStageOf(context, stage, signals);
  const batched = await batchedModels(context, modelsAsked(asking));
  const asked = await askedDocumentsOf(context, stage.name, asking, documents);
  await signals.all(
    asked.map(async (open, index) => {
      const unanswered = await answerAll(context, open, signals, batched);
      left.openCalls += unanswered;
      if (unanswered === 0) await settle(documents[index] as OpenDocument, open.documentCalls.settle());
    }),
  );
}

/** Kept for the job, since schemas are compiled once per object. */
export function modelStageOf(context: JobContext, stage: AskingStage, signals: StopSignals): Promise<ModelStage> {
  return remember(context.modelStages, stage.name, async () =>
    fittedStage(
      stage,
      context.loaded,
      isAsking(stage.step) ? await exampleOf(context, stage.step, signals) : undefined,
    ),
  );
}
