import { noteTerms } from '../../db/vocabulary.ts';
import { remember } from '../../shared/async/remember.ts';
import type { ModelStage } from '../../shared/extraction/question.ts';
import type { StageOutcome } from '../../shared/jobs/results.ts';
import { modelsAsked } from '../../shared/pipeline/pipeline.ts';
import type { AskingStage } from '../../shared/pipeline/stages.ts';
import type { OpenDocument } from '../../shared/steps/document.ts';
import { Terms } from '../../shared/vocabulary/terms.ts';
import { batchedModels } from '../batches/task.ts';
import { answerAll } from '../calls/answer.ts';
import type { JobContext } from '../runtime/job-context.ts';
import type { StopSignals } from '../runtime/stop-signals.ts';
import { askedDocumentsOf } from './asked-documents.ts';
import { exampleOf } from './example.ts';
import { fittedStage } from './fit.ts';
import type { Pass } from './pass.ts';

/** Plans each document's calls, gets them answered, and settles the document as soon as its own are. */
export async function askModels(
  { context, signals, settle, left }: Pass,
  stage: AskingStage,
  documents: OpenDocument[],
): Promise<void> {
  const asking = await modelStageOf(context, stage, signals);
  const batched = await batchedModels(context, modelsAsked(asking));
  const cases = await askedDocumentsOf(context, stage.name, asking, documents);
  const { pipeline } = context.job;
  const learns = stage.phase === 'extracting' && stage.isFinal && !pipeline.isTrial;
  const terms = learns ? new Terms(pipeline, stage.step) : undefined;

  async function noteNewTerms({ id }: OpenDocument, outcome: StageOutcome): Promise<StageOutcome> {
    if (!terms || !('value' in outcome)) return outcome;
    const found = terms.newIn(outcome.value);
    await noteTerms(context.database, id, found);
    const queued = found.filter(({ status }) => status === 'queued');
    const warnings = queued.map(
      ({ vocabulary, term }) =>
        `"${term}" is not in the vocabulary ${vocabulary}, and waits for \`tercet vocab review\`.`,
    );
    return { ...outcome, warnings: [...(outcome.warnings ?? []), ...warnings] };
  }

  await signals.all(
    cases.map(async (open, index) => {
      const unanswered = await answerAll(context, open, signals, batched);
      left.open += unanswered;
      const document = documents[index] as OpenDocument;
      if (unanswered === 0) await settle(document, await noteNewTerms(document, open.documentCalls.settle()));
    }),
  );
}

/** Kept for the job, since schemas are compiled once per object. */
export function modelStageOf(context: JobContext, stage: AskingStage, signals: StopSignals): Promise<ModelStage> {
  return remember(context.modelStages, stage.name, async () =>
    fittedStage(stage, context.loaded, await exampleOf(context, stage.step, signals)),
  );
}
