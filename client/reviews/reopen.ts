import { copyDocuments, finishedStages, type Source } from '../../db/continuation.ts';
import type { PresentDocument } from '../../db/document-history.ts';
import { type Hold, writeHolds } from '../../db/holds.ts';
import { readDefinition, readRow } from '../../db/jobs.ts';
import { holdAgainstPruning } from '../../db/prune.ts';
import { findWait } from '../../db/review-queue.ts';
import { positionOf, readEnded } from '../../db/reviews.ts';
import type { Attribution } from '../../shared/access.ts';
import { firstChangeIn, stagesBefore } from '../../shared/jobs/continuation.ts';
import type { Failure, JobDefinition } from '../../shared/jobs/job.ts';
import { own } from '../../shared/json/json.ts';
import type { Matches } from '../../shared/matching/types.ts';
import { codeFits } from '../../shared/pipeline/code.ts';
import { type FreshPipeline, type LoadedPipeline, splitOf } from '../../shared/pipeline/pipeline.ts';
import { type HoldingStage, stagesOf } from '../../shared/pipeline/stages.ts';
import { type Ended, stageToReopenAt } from '../../shared/review/reopening.ts';
import { actorOf, recordAction } from '../actions.ts';
import { launchJob } from '../jobs/launch.ts';
import { latestOf, withoutCode } from '../jobs/stored-pipeline.ts';
import type { Servers } from '../servers.ts';
import { Refused } from '../service/refused.ts';

const RUN_AGAIN = 'Run it or hand it in again, and reopen it then';

/** Continues one document from a step that can hold it, and holds it there at once. Gives where it waits. */
export async function reopen(
  servers: Servers,
  pipeline: string,
  { id, job, position, status, error }: PresentDocument & { error: Failure | null },
  who: Attribution,
  served?: FreshPipeline,
): Promise<{ job: string; position: number }> {
  const refuse = (why: string): never => {
    throw new Refused('conflict', `"${id}" cannot be reopened: ${why}.`);
  };
  const database = await servers.database();
  const waiting = await findWait(database, pipeline, id);
  if (waiting) return waiting;
  if (status === 'pending') refuse('it is still being worked on. Wait until it has ended');
  if (error?.kind === 'gone') refuse('its bundle no longer holds it');
  const old = await readDefinition(database, job ?? refuse(`its job has been pruned. ${RUN_AGAIN}`));
  const ended = (await readEnded(database, old.key, position ?? -1)) ?? refuse('it is past its retention period');
  const loaded = await pipelineToGoOnWith(servers, old, served);
  const stage = stageToReopenAt(loaded.pipeline, ended) ?? refuse(whyNoStage(old, ended));

  const earlier = stagesOf(loaded.pipeline).findIndex(({ name }) => name === stage.name);
  const stages = stagesBefore(undefined, loaded.pipeline, old.pipeline).slice(0, earlier);
  const keepsParts = stages.includes(splitOf(loaded.pipeline)?.name ?? '');
  const source: Source = {
    job: old.key,
    state: 'completed',
    onlyFailed: false,
    stages,
    keepsParts,
    position: position ?? -1,
  };
  const change = firstChangeIn(await finishedStages(database, source), loaded.pipeline, old.pipeline);
  const isKept = stages.includes(own(stage.sees, stage.step.from ?? '') ?? '');
  if (change || !isKept) refuse(`the pipeline has changed since its job ${old.id}. ${RUN_AGAIN}`);

  const reopenedBy = actorOf(who);
  const { notify, retention, budgetPer, reading } = old.options;
  const budget = (await readRow(database, old.id)).budget ?? served?.budget;
  const launched = await launchJob(
    servers,
    loaded,
    { worksHere: false, budget },
    {
      ...{ parent: old.id, reuses: old.key, reading, reopenedBy },
      service: served?.service ?? { notify, retention, budgetPer },
      async fill(sql, key, note) {
        await holdAgainstPruning(sql, old);
        note(JSON.stringify(source));
        const lastStage = stagesOf(loaded.pipeline).at(-1)?.name ?? '';
        await copyDocuments(sql, source, { job: key, lastStage, pipeline, redoes: true });
        const place = { id, position: (await positionOf(sql, key, id)) ?? -1 };
        await writeHolds(sql, key, stage.name, [{ ...place, ...holdAt(stage, ended, reopenedBy) }]);
      },
    },
  );
  await recordAction(servers, who, { action: 'document.reopen', job: launched.id });
  return (await findWait(database, pipeline, id)) ?? refuse('a newer version of it has just come');
}

/** The old job's own, unless no worker could have its code any more. */
async function pipelineToGoOnWith(
  servers: Servers,
  old: JobDefinition,
  served?: FreshPipeline,
): Promise<LoadedPipeline> {
  const { pipeline } = old;
  const latest = pipeline.codeDigest === null ? undefined : (served ?? (await latestOf(servers, old)));
  return latest && !codeFits(latest, pipeline) ? latest : { ...(await withoutCode(servers, old)), pipeline };
}

function holdAt(stage: HoldingStage, { results }: Ended, by: string): Omit<Hold, 'id' | 'position'> {
  const { confidence = null, disputes = [] } =
    own(results, own(stage.sees, stage.step.from ?? '') ?? '')?.details ?? {};
  const matches =
    stage.phase === 'matching' ? ((own(results, stage.name)?.value ?? {}) as unknown as Matches) : undefined;
  return { confidence, disputes: disputes.length, reasons: [{ message: `${by} has reopened it.` }], matches };
}

function whyNoStage({ pipeline }: JobDefinition, { results, failedAt }: Ended): string {
  if (failedAt)
    return `it has failed at the step "${failedAt}", before any that can hold it. Mend the cause, and retry it`;
  if (Object.values(results).some(({ details }) => details.parts)) {
    return 'it is a bundle whose split holds none for review. Reopen its parts';
  }
  return pipeline.steps.some(({ type }) => type === 'review' || type === 'store')
    ? 'it has no record to correct. Retry it'
    : 'its pipeline has no review or store step at which it could wait. Add a review step, and run it again';
}
