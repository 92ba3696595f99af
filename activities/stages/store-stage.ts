import { openDocuments } from '../../shared/db/documents.ts';
import { saveOutcomes } from '../../shared/db/stage-results.ts';
import type { Range } from '../../shared/jobs/job.ts';
import type { StageOutcome } from '../../shared/jobs/results.ts';
import { lastStageOf, type StoreStage } from '../../shared/pipeline/stages.ts';
import type { JobContext } from '../jobs/job-context.ts';
import type { Signals } from '../signals.ts';
import type { StoreOutcome } from '../store/store.ts';

export async function advanceStore(
  context: JobContext,
  stage: StoreStage,
  range: Range,
  signals: Signals,
): Promise<void> {
  const { database, job, stages } = context;
  const store = await context.store(stage.step);
  const from = lastStageOf(stages, stage.step.from);
  const query = { ...range, job: job.key, stage: stage.name, buildsOn: [from], withText: false };
  for await (const page of openDocuments(database, query)) {
    signals.stop.throwIfAborted();
    const outcomes = await store.write(page.map(({ id, earlier }) => ({ id, value: earlier[from]?.value ?? null })));
    const settled = page.map(({ position }, index) => ({
      position,
      outcome: outcomeOf(outcomes[index] as StoreOutcome),
    }));
    await saveOutcomes(database, { job: job.key, stage, isLast: stage === stages.at(-1) }, settled);
  }
}

function outcomeOf(stored: StoreOutcome): StageOutcome {
  return 'error' in stored ? { error: { kind: 'store', message: stored.error } } : { value: null, details: stored };
}
