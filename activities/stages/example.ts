import { TercetError } from '../../shared/errors.ts';
import { exampleStage } from '../../shared/extraction/example.ts';
import type { Json } from '../../shared/json/json.ts';
import { exampleStageOf } from '../../shared/pipeline/stages.ts';
import type { AskingStep } from '../../shared/pipeline/steps.ts';
import { NO_DOCUMENT } from '../../shared/steps/document.ts';
import { answerAll } from '../calls/answer.ts';
import type { JobContext } from '../runtime/job-context.ts';
import type { StopSignals } from '../runtime/stop-signals.ts';
import { type AskedDocument, askedDocumentsOf } from './asked-documents.ts';

/** A step's example. An `auto` one is written when the job opens; after that the ledger has it, for later jobs too. */
export async function exampleOf(
  context: JobContext,
  step: AskingStep,
  signals: StopSignals,
): Promise<Json | undefined> {
  if (step.example !== 'auto') return step.example?.value;
  const stage = exampleStage(step, context.loaded.code.steps.get(step.name) ?? {});
  const [open] = (await askedDocumentsOf(context, exampleStageOf(step.name), stage, [NO_DOCUMENT])) as [AskedDocument];
  await answerAll(context, open, signals);
  const outcome = open.documentCalls.settle();
  if ('value' in outcome) return outcome.value;
  throw new TercetError(
    'job',
    `The model wrote no usable example, so give one in \`example\`. ${'error' in outcome && outcome.error.message}`,
  );
}
