import type { StageIn } from '../shared/pipeline/stages.ts';
import type { OpenDocument } from '../shared/steps/document.ts';
import { resultOfStep } from '../shared/steps/document.ts';
import { transformed } from '../shared/steps/transformed.ts';
import { callFunction } from './stages/call-function.ts';
import type { StageRun } from './stages/stage-run.ts';

/** `transform` and `io` steps. */
export async function runFunction(run: StageRun, stage: StageIn<'running'>, documents: OpenDocument[]): Promise<void> {
  const { name, schema, after } = stage.step;
  const { zod } = run.context.loaded.code.steps.get(name) ?? {};
  await run.signals.all(
    documents.map((document) => {
      const before = resultOfStep(stage, document, after);
      return callFunction(run, stage, document, (returned) =>
        transformed(returned, schema, zod, before?.status === 'completed' ? before : undefined),
      );
    }),
  );
}
