import type { StageIn } from '../shared/pipeline/stages.ts';
import type { OpenDocument } from '../shared/steps/document.ts';
import { askModels } from './stages/ask-models.ts';
import type { StageRun } from './stages/stage-run.ts';

/** Finds the pages on which the parts of each bundle begin, by the models' vote or by fixed rules. */
export function findBoundaries(run: StageRun, stage: StageIn<'splitting'>, documents: OpenDocument[]): Promise<void> {
  return askModels(run, stage, documents, run.settle);
}
