import { releaseShardLock, takeShardLock } from '../../db/shard-locks.ts';
import { sleep } from '../../shared/async/sleep.ts';
import type { StageIn } from '../../shared/pipeline/stages.ts';
import type { OpenDocument } from '../../shared/steps/document.ts';
import type { StageRun } from './stage-run.ts';

/** One death may be a deploy's doing. */
const MOST_DEATHS = 2;
const RETRY_MS = 100;

/**
 * Works on a step's documents side by side. If the last worker died here, and the step's function runs in the worker's
 * own process, those that may have been in flight go first and one at a time, to find the one that kills workers.
 */
export async function eachDocument(
  run: StageRun,
  stage: StageIn<'running' | 'validating'>,
  documents: OpenDocument[],
  work: (document: OpenDocument) => Promise<void>,
): Promise<void> {
  const { loaded, resources } = run.context;
  const { fn, place } = loaded.code.steps.get(stage.step.name) ?? {};
  const suspects = run.followsCrash && fn && !place ? stage.step.concurrency : 0;
  run.followsCrash = false;
  for (const document of documents.slice(0, suspects)) {
    await resources.functions.alone(() => onTrial(run, stage.name, document, work));
  }
  await run.signals.all(documents.slice(suspects).map(work));
}

/** Holds a lock on the document alone, which counts the workers that have died with it. */
async function onTrial(
  { context: { database, job }, signals, settle }: StageRun,
  stage: string,
  document: OpenDocument,
  work: (document: OpenDocument) => Promise<void>,
): Promise<void> {
  const range = { first: document.position, end: document.position + 1 };
  const claim = { job: job.key, range, stage: `${stage} (alone)`, holder: signals.holder };
  await signals.confirm();
  let taken = await takeShardLock(database, claim);
  while (!taken) {
    await sleep(RETRY_MS, signals.stop);
    taken = await takeShardLock(database, claim);
  }
  const message =
    `The function failed: ${taken.crashes} workers died while it ran on this document alone. ` +
    'It may exhaust the memory or crash the process. Name it by its path, and it runs in a process of its own.';
  try {
    await (taken.crashes < MOST_DEATHS ? work(document) : settle(document, { error: { kind: 'function', message } }));
  } finally {
    await releaseShardLock(database, claim).catch(() => {}); // It expires by itself.
  }
}
