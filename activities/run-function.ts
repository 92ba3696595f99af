import { claimEffect, dropClaim, saveEffect } from '../db/effects.ts';
import { readStandings, type Standing } from '../db/versions.ts';
import { sleep } from '../shared/async/sleep.ts';
import { digestOf } from '../shared/digest.ts';
import type { StageOutcome } from '../shared/jobs/results.ts';
import type { Matches } from '../shared/matching/types.ts';
import { stepOf } from '../shared/pipeline/pipeline.ts';
import type { StageIn } from '../shared/pipeline/stages.ts';
import { type OpenDocument, resultOfStep, scopeOf } from '../shared/steps/document.ts';
import { transformed } from '../shared/steps/transformed.ts';
import { groupCommit } from './runtime/group-commit.ts';
import { callFunction } from './stages/call-function.ts';
import { eachDocument } from './stages/each-document.ts';
import type { StageRun } from './stages/stage-run.ts';

type FunctionStage = StageIn<'running'>;

const BUSY_POLL_MS = 500;

/** `transform` and `io` steps. */
export async function runFunction(run: StageRun, stage: FunctionStage, documents: OpenDocument[]): Promise<void> {
  const { database, job } = run.context;
  const standings = stage.step.once && (await readStandings(database, job, documents));
  await eachDocument(run, stage, documents, (document) =>
    standings
      ? runOnce(run, stage, document, standings.get(document.id))
      : callFunction(run, stage, document, (returned) => outcomeOf(run, stage, document, returned)),
  );
}

function outcomeOf(
  { context }: StageRun,
  stage: FunctionStage,
  document: OpenDocument,
  returned: unknown,
): StageOutcome {
  const { name, schema, after } = stage.step;
  const before = resultOfStep(stage, document, after);
  return transformed(
    returned,
    schema,
    context.loaded.code.steps.get(name)?.zod,
    before?.status === 'completed' ? before : undefined,
  );
}

/** Calls the function unless some job has, for this version and these values. Then the step has what it returned there. */
async function runOnce(
  run: StageRun,
  stage: FunctionStage,
  document: OpenDocument,
  standing: Standing | undefined,
): Promise<void> {
  const { context, signals, settle } = run;
  const { database } = context;
  // News of content that has been replaced would come after that of its replacement.
  if (!standing?.isCurrent) return settle(document, { skipped: true });
  // A check that was added, or the receipt that another effect returned, is no reason to repeat this one.
  // Nor is it that the same row was now found by an alias, and before by a reviewer.
  const values = Object.entries(scopeOf(stage, document).steps).flatMap(([name, { value }]): unknown[] => {
    const { type } = stepOf(context.job.pipeline, name);
    if (value === null || type === 'io') return [];
    return [type === 'match' ? Object.entries(value as unknown as Matches).map(([at, { key }]) => [at, key]) : value];
  });
  const effect = {
    pipeline: context.job.pipeline.name,
    document: document.id,
    key: digestOf([stage.name, standing.version, values]),
  };

  await signals.confirm();
  let claim = await claimEffect(database, effect, signals.holder);
  while (claim === 'busy') {
    await sleep(BUSY_POLL_MS, signals.stop);
    claim = await claimEffect(database, effect, signals.holder);
  }
  if (claim !== 'claimed') return settle(document, claim);

  let hasHappened = false;
  try {
    await callFunction(
      run,
      stage,
      document,
      async (returned) => {
        const outcome = outcomeOf(run, stage, document, returned);
        hasHappened = true;
        // It sits out an outage, as what it holds cannot be had again.
        await groupCommit(() => saveEffect(database, effect, outcome), signals.abort)(effect);
        return outcome;
      },
      effect.key,
    );
  } finally {
    if (!hasHappened) await dropClaim(database, effect, signals.holder).catch(() => {}); // It ends with the lock anyway.
  }
}
