import { checkTables } from '../../activities/open-job/check.ts';
import { type JobRow, readDefinition } from '../../db/jobs.ts';
import { listJobsOf, listUnfinished, revisePipeline } from '../../db/open-jobs.ts';
import { withDecisions } from '../../db/vocabulary.ts';
import { NotFound } from '../../shared/errors.ts';
import { isServed } from '../../shared/jobs/obstacles.ts';
import { isSameJson } from '../../shared/json/text.ts';
import { codeFits } from '../../shared/pipeline/code.ts';
import { repeating } from '../../workers/repeating.ts';
import { closeIfTerminated, send } from '../jobs/messages.ts';
import { type JobView, viewJob } from '../jobs/view.ts';
import type { Servers } from '../servers.ts';
import type { Intake } from './intake.ts';
import { tellingOnce } from './telling-once.ts';

const ROUND_MS = 2000;
const SETTLING_MS = 30_000;

/**
 * Sees to it that every job of an intake's source comes to its end: it starts a workflow that Temporal has lost, and
 * takes over the documents of older jobs that cannot go on. It also passes decisions on vocabulary terms to the open
 * job. Gives the function that stops it.
 */
export function tend(servers: Servers, intake: Intake<unknown>): () => Promise<void> {
  const began = Date.now();
  const tell = tellingOnce(servers, (fault) => `An older job could not be looked after: ${fault}`);

  async function round(stopped: AbortSignal): Promise<void> {
    const jobs = await listJobsOf(await servers.database(), intake.loaded.pipeline.name, intake.source);
    const isNewest = jobs.some(({ id, isOpen }) => isOpen && id === intake.launched.id);
    for (const { id } of jobs) {
      const view = await viewJob(servers, id);
      if (view.isTerminated) await closeIfTerminated(servers, id);
      else if (view.record.reason?.kind === 'no-workflow') await send(servers, id, ['resume']);
      else if (isNewest && !view.row.isOpen && (await isStuck(view))) await takeOver(view.row, stopped);
      else if (view.row.isOpen) await followVocabularies(id);
    }
  }

  async function followVocabularies(id: string): Promise<void> {
    if (Object.keys(intake.loaded.pipeline.vocabularies).length === 0) return;
    const database = await servers.database();
    const { pipeline } = await readDefinition(database, id);
    const now = await withDecisions(database, pipeline);
    if (!isSameJson(now.decisions, pipeline.decisions)) await revisePipeline(database, id, now);
  }

  async function isStuck({ row, workers }: JobView): Promise<boolean> {
    if (row.stopping) return false;
    if (row.state === 'paused') return row.reason?.kind !== 'requested' && !row.reason?.until;
    if (isServed(row.queue, workers)) return false;
    // One that has done all its documents is most likely about to complete.
    if (row.done + row.failed === row.total && Date.now() - began < SETTLING_MS) return false;
    return !codeFits(intake.loaded, (await readDefinition(await servers.database(), row.id)).pipeline);
  }

  /** The job is cancelled last, so that a kill in between leaves the rest for the next round. */
  async function takeOver({ id: job, key }: JobRow, stopped: AbortSignal): Promise<void> {
    // A release that has come before its migration would only take held documents out of the queue.
    await checkTables(await servers.resources(), intake.loaded);
    for (const id of new Set((await listUnfinished(await servers.database(), key)).map((document) => document.id))) {
      stopped.throwIfAborted();
      await intake
        .takeAgain(id, (known) => known.job === job)
        .catch((error: unknown) => error instanceof NotFound || Promise.reject(error));
    }
    const message = `It could not go on after its pipeline had changed. Job ${intake.job.id} has taken its unfinished documents.`;
    await send(servers, job, ['cancel', { step: null, kind: 'superseded', message }]);
    servers.options.onNotice(`Job ${job} is cancelled. ${message}`);
  }

  return repeating(ROUND_MS, round, tell);
}
