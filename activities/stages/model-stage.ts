import { type Settled, saveOutcomes } from '../../shared/db/stage-results.ts';
import type { ModelStage } from '../../shared/extraction/question.ts';
import type { Range } from '../../shared/jobs/job.ts';
import type { AskingStage } from '../../shared/pipeline/stages.ts';
import { batchedModels } from '../batches/task.ts';
import { answerAll } from '../calls/answer.ts';
import { groupCommit } from '../group-commit.ts';
import type { JobContext } from '../jobs/job-context.ts';
import { remember } from '../remember.ts';
import type { Signals } from '../signals.ts';
import { type Case, openCases } from './cases.ts';
import { exampleOf } from './example.ts';
import { fittedStage } from './fit.ts';

/**
 * Plans each document's calls, gets them answered, and settles the document as soon as its own are.
 * Returns how many calls are left for batches.
 */
export async function advanceModelStage(
  context: JobContext,
  stage: AskingStage,
  range: Range,
  signals: Signals,
): Promise<number> {
  const { database, job, stages } = context;
  const target = { job: job.key, stage, isLast: stage === stages.at(-1) };
  const save = groupCommit<Settled>((settled) => saveOutcomes(database, target, settled), signals.hangUp);

  const asking = await modelStageOf(context, stage, signals);
  const batched = await batchedModels(context, asking.models.slice(0, asking.revisions));
  let left = 0;

  async function advance(open: Case): Promise<void> {
    const unanswered = await answerAll(context, open, signals, batched);
    left += unanswered;
    if (unanswered === 0) await save({ position: open.position, outcome: open.dossier.settle() });
  }

  for await (const page of openCases(context, stage.name, asking, range)) {
    signals.stop.throwIfAborted();
    await signals.all(page.map(advance));
  }
  return left;
}

/** Kept for the job, since schemas are compiled once per object. */
export function modelStageOf(context: JobContext, stage: AskingStage, signals: Signals): Promise<ModelStage> {
  return remember(context.modelStages, stage.name, async () =>
    fittedStage(stage, context.loaded, await exampleOf(context, stage.step, signals)),
  );
}
