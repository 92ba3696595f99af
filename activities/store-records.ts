import type { StageOutcome } from '../shared/jobs/results.ts';
import type { Json } from '../shared/json/json.ts';
import type { StageIn } from '../shared/pipeline/stages.ts';
import type { OpenDocument } from '../shared/steps/document.ts';
import { resultOfStep } from '../shared/steps/document.ts';
import type { StageRun } from './stages/stage-run.ts';
import type { StoreOutcome } from './user-tables/store.ts';

export async function storeRecords(
  { context, signals, settle }: StageRun,
  stage: StageIn<'storing'>,
  documents: OpenDocument[],
): Promise<void> {
  const store = await context.store(stage.step);
  const valueIn = (document: OpenDocument): Json => resultOfStep(stage, document, stage.step.from)?.value ?? null;
  const order = String(Date.now());
  const stored = documents.map((document) => ({ id: document.id, value: valueIn(document), order }));
  const outcomes = await store.write(stored, { overwrite: false });
  await signals.all(documents.map((document, index) => settle(document, outcomeOf(outcomes[index] as StoreOutcome))));
}

function outcomeOf(stored: StoreOutcome): StageOutcome {
  if ('duplicate' in stored) return { error: { kind: 'store', message: stored.duplicate.message } };
  if ('error' in stored) return { error: { kind: 'store', message: stored.error } };
  const { rows, warnings, action, keys } = stored;
  const details = { rows, stored: { action, keys } };
  return { value: null, details, ...(warnings.length > 0 && { warnings }) };
}
