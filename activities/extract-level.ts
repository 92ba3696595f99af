import { noteTerms } from '../db/vocabulary.ts';
import type { StageOutcome } from '../shared/jobs/results.ts';
import type { StageIn } from '../shared/pipeline/stages.ts';
import type { OpenDocument } from '../shared/steps/document.ts';
import { Terms } from '../shared/vocabulary/terms.ts';
import { askModels } from './stages/ask-models.ts';
import type { StageRun } from './stages/stage-run.ts';

/** Has the models fill one level of a hierarchy. A record that is asked for at once, and a free text, have one level. */
export function extractLevel(run: StageRun, stage: StageIn<'extracting'>, documents: OpenDocument[]): Promise<void> {
  const { database, job } = run.context;
  const terms = stage.isFinal && !job.pipeline.isTrial ? new Terms(job.pipeline, stage.step) : undefined;

  async function noteNewTerms({ position }: OpenDocument, outcome: StageOutcome): Promise<StageOutcome> {
    if (!terms || !('value' in outcome)) return outcome;
    const found = terms.newIn(outcome.value);
    await noteTerms(database, job.key, position, found);
    const queued = found.filter(({ status }) => status === 'queued');
    const warnings = queued.map(
      ({ vocabulary, term }) =>
        `"${term}" is not in the vocabulary ${vocabulary}, and waits for \`tercet vocab review\`.`,
    );
    return { ...outcome, warnings: [...(outcome.warnings ?? []), ...warnings] };
  }

  return askModels(run, stage, documents, async (document, outcome) =>
    run.settle(document, await noteNewTerms(document, outcome)),
  );
}
