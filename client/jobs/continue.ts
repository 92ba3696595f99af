import { copyDocuments, finishedStages, type Source } from '../../db/continuation.ts';
import { readDefinition, readRow } from '../../db/jobs.ts';
import { holdAgainstPruning } from '../../db/prune.ts';
import { loadPipeline } from '../../loader/load.ts';
import { TercetError } from '../../shared/errors.ts';
import { checkKept, firstChangeIn, stagesBefore } from '../../shared/jobs/continuation.ts';
import { isFinal } from '../../shared/jobs/job.ts';
import { codeFits } from '../../shared/pipeline/code.ts';
import { type LoadedPipeline, splitOf } from '../../shared/pipeline/pipeline.ts';
import type { PipelineSource } from '../../shared/pipeline/source.ts';
import { stagesOf } from '../../shared/pipeline/stages.ts';
import { recordAction } from '../actions.ts';
import type { Servers } from '../servers.ts';
import { type Launch, type Launched, launchJob, type StartOptions } from './launch.ts';
import { closeIfTerminated, sendAndWait } from './messages.ts';
import { latestOf, withCode } from './stored-pipeline.ts';
import type { Prepared } from './work.ts';

export interface ContinueOptions extends Omit<StartOptions, 'onlyNew'> {
  /** The step or stage to redo from: its name, or a step's number from 1. Default: where each document stopped. */
  from?: string | number;
  /** Takes only the documents that failed. */
  failed?: boolean;
  /** A changed pipeline, or its file. Default: the old job's, as it was. */
  pipeline?: PipelineSource | string;
  /** Takes the pipeline as its file is now, if it has one, and redoes the steps that have changed there. */
  latest?: boolean;
}

/** Starts a job from an ended one. It reads only Postgres, so Temporal may long have forgotten the old job. */
export async function continueJob(
  servers: Servers,
  parent: string,
  options: ContinueOptions & Launch,
  { loaded: own, served }: Prepared = {},
): Promise<Launched> {
  const { from, failed = false, pipeline, latest } = options;
  const database = await servers.database();
  if (!isFinal((await readRow(database, parent)).state)) await closeIfTerminated(servers, parent);
  const [old, record] = await Promise.all([readDefinition(database, parent), readRow(database, parent)]);
  const given = pipeline ? await loadPipeline(pipeline, servers.options.env) : undefined;
  const changed = given ?? (latest ? (served ?? (await latestOf(servers, old))) : undefined);
  // A job that a deploy has blocked can never end by itself.
  const isBlocked = !isFinal(record.state) && changed !== undefined && !codeFits(changed, old.pipeline);
  if (record.isOpen && !isBlocked) {
    throw new TercetError('usage', `Job ${parent} is open. Seal it, and continue it once it has ended.`);
  }
  if (!isFinal(record.state) && !isBlocked) {
    throw new TercetError('usage', `Job ${parent} is ${record.state}. Resume it, or cancel it before you continue it.`);
  }
  if (failed && record.failed === 0) throw new TercetError('usage', `Job ${parent} has no failed documents.`);

  const loaded: LoadedPipeline & { budget?: number } = changed ?? own ?? (await withCode(servers, old));
  function sourceUpTo(step: typeof from): Source {
    const stages = stagesBefore(step, loaded.pipeline, old.pipeline);
    const keepsParts = stages.includes(splitOf(loaded.pipeline)?.name ?? '');
    const state = isFinal(record.state) ? record.state : 'cancelled';
    return { job: old.key, state, onlyFailed: failed, stages, keepsParts };
  }
  const change =
    latest && firstChangeIn(await finishedStages(database, sourceUpTo(from)), loaded.pipeline, old.pipeline);
  const source = sourceUpTo(change ? change.step : from);
  checkKept(await finishedStages(database, source), loaded.pipeline, old.pipeline, !failed && record.failed > 0);
  if (isBlocked) {
    servers.options.onNotice(`Job ${parent} cannot go on with this pipeline, and is cancelled for its continuation.`);
    await sendAndWait(servers, parent, ['cancel'], ({ workflow }) => workflow?.isOpen === false);
  }

  // What is redone is really asked again. What merely goes on keeps the replies that it has paid for.
  const isFresh = from !== undefined || options.cache === false;
  const budget = options.budget ?? loaded.budget ?? record.budget ?? undefined;
  const { notify, retention, budgetPer } = old.options;
  await recordAction(servers, options, { action: 'job.continue', job: parent, details: { from, failed } });
  return launchJob(
    servers,
    loaded,
    { ...options, onlyNew: undefined, budget, cache: !isFresh },
    {
      parent,
      reading: old.options.reading,
      service: changed?.service ?? { notify, retention, budgetPer },
      reuses: isFresh ? undefined : old.key,
      before: isFresh && options.cache !== false ? { stages: source.stages, reuses: old.key } : undefined,
      async fill(sql, key, note) {
        await holdAgainstPruning(sql, old);
        note(JSON.stringify({ ...source, keepsParts: undefined }));
        const lastStage = stagesOf(loaded.pipeline).at(-1)?.name ?? '';
        const redoes = from !== undefined || given !== undefined;
        await copyDocuments(sql, source, { job: key, lastStage, pipeline: loaded.pipeline.name, redoes });
      },
    },
  );
}
