import type { StageIn } from '../shared/pipeline/stages.ts';
import { joinedBranchesOf } from '../shared/steps/branching.ts';
import type { OpenDocument } from '../shared/steps/document.ts';
import type { StageRun } from './stages/stage-run.ts';

export async function joinBranches(
  run: StageRun,
  stage: StageIn<'branching' | 'joining'>,
  documents: OpenDocument[],
): Promise<void> {
  await run.signals.all(
    documents.map((document) => run.settle(document, joinedBranchesOf(run.context.job.pipeline, stage, document))),
  );
}
