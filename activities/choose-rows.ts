import type { StageIn } from '../shared/pipeline/stages.ts';
import type { OpenDocument } from '../shared/steps/document.ts';
import { askModels } from './stages/ask-models.ts';
import type { StageRun } from './stages/stage-run.ts';

/** Has the models choose among the few rows of each unsure mention. A record without one costs no call. */
export function chooseRows(run: StageRun, stage: StageIn<'choosing'>, documents: OpenDocument[]): Promise<void> {
  return askModels(run, stage, documents, run.settle);
}
