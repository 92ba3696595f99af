import { type Settled, saveOutcomes } from '../../shared/db/stage-results.ts';
import { modelStageFor } from '../../shared/extraction/model-stage.ts';
import type { ModelStage } from '../../shared/extraction/question.ts';
import type { Range } from '../../shared/jobs/job.ts';
import type { AskingStage } from '../../shared/pipeline/stages.ts';
import { answerAll } from '../calls/answer.ts';
import { groupCommit } from '../group-commit.ts';
import type { JobContext } from '../jobs/job-context.ts';
import { remember } from '../remember.ts';
import type { Signals } from '../signals.ts';
import { type Case, openCases } from './cases.ts';
import { exampleOf } from './example.ts';

/** Plans each document's calls, gets them answered, and settles the document as soon as its own are. */
export async function advanceModelStage(
  context: JobContext,
  stage: AskingStage,
  range: Range,
  signals: Signals,
): Promise<void> {
  const { database, job, stages } = context;
  const target = { job: job.key, stage, isLast: stage === stages.at(-1) };
  const save = groupCommit<Settled>((settled) => saveOutcomes(database, target, settled), signals.hangUp);

  async function advance(open: Case): Promise<void> {
    await answerAll(context, open, signals);
    await save({ position: open.position, outcome: open.inquiry.settle() });
  }

  for await (const page of openCases(context, stage.name, await modelStageOf(context, stage, signals), range)) {
    signals.stop.throwIfAborted();
    await signals.all(page.map(advance));
  }
}

/** Kept for the job, since schemas are compiled once per object. */
export function modelStageOf(context: JobContext, stage: AskingStage, signals: Signals): Promise<ModelStage> {
  return remember(context.modelStages, stage.name, async () =>
    modelStageFor(stage, context.loaded.code, await exampleOf(context, stage.step, signals)),
  );
}
