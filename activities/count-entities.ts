import type { StageIn } from '../shared/pipeline/stages.ts';
import type { OpenDocument } from '../shared/steps/document.ts';
import { askModels } from './stages/ask-models.ts';
import type { StageRun } from './stages/stage-run.ts';

/** Has the models list the entities in each document, so that the extraction after it knows how many to find. */
export function countEntities(run: StageRun, stage: StageIn<'counting'>, documents: OpenDocument[]): Promise<void> {
  return askModels(run, stage, documents, run.settle);
}
