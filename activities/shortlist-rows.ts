import type { StageIn } from '../shared/pipeline/stages.ts';
import { type OpenDocument, resultOfStep } from '../shared/steps/document.ts';
import type { StageRun } from './stages/stage-run.ts';

/** Notes each record's unsure mentions with their candidates, so that a model's question stays the same however the table changes. */
export async function shortlistRows(
  { context, signals, settle }: StageRun,
  stage: StageIn<'shortlisting'>,
  documents: OpenDocument[],
): Promise<void> {
  const matcher = await context.matcher(stage.step);
  const records = documents.map((document) => ({
    value: resultOfStep(stage, document, stage.step.from)?.value ?? null,
  }));
  const doubts = await matcher.doubtsIn(context.database, records);
  await signals.all(documents.map((document, at) => settle(document, { value: doubts[at] ?? [], details: {} })));
}
