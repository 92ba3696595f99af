// How a client changes a job: it sends the job's workflow a message, and the workflow writes what follows.
import { hasDecisionsToFollow } from '../../db/holds.ts';
import { countsIn, type JobRow, readDefinition, readRow } from '../../db/jobs.ts';
import { announceArrivals, readPlaceToBegin } from '../../db/open-jobs.ts';
import { isOutage } from '../../db/outage.ts';
import { listLiveWorkers } from '../../db/workers.ts';
import { sleep } from '../../shared/async/sleep.ts';
import { TercetError } from '../../shared/errors.ts';
import { isFinal, type JobMemo } from '../../shared/jobs/job.ts';
import {
  type JobInput,
  type JobMessage,
  type JobQueues,
  LONGEST_HISTORY,
  LONGEST_OPEN_HISTORY,
} from '../../shared/jobs/messages.ts';
import { obstacleOf } from '../../shared/jobs/obstacles.ts';
import { type PlannedStage, planOf } from '../../shared/jobs/plan.ts';
import { controlQueueOf, sharedQueueOf } from '../../shared/jobs/queues.ts';
import type { Servers } from '../servers.ts';
import type { PrivateWorker } from './private-worker.ts';
import { type JobView, viewJob } from './view.ts';
import { hasCaughtUp, isWorkflowOf, signalWorkflow, startWorkflow, viewWorkflow } from './workflow.ts';

const POLL_MS = 50;
/** A worker that was last heard of longer ago may have been killed, and is not waited for. */
const FRESH_WORKER_MS = 2000;

/** Sends a message, and starts the job's workflow with it if there is none. A job that has ended gets none. */
export async function send(servers: Servers, id: string, message: JobMessage): Promise<void> {
  const [database, client] = await Promise.all([servers.database(), servers.client()]);
  for (;;) {
    // In this order, a closed workflow beside an unfinished row was ended from outside.
    const found = await viewWorkflow(client, id);
    const row = await readRow(database, id);
    const isOwn = found !== undefined && isWorkflowOf(row, found);
    if (!found?.isOpen) {
      if (isFinal(row.state)) return;
      return isOwn ? closeIfTerminated(servers, id) : start(servers, row, message);
    }
    if (!isOwn) throw idIsTaken(id);
    if (found.memo.createdAt === undefined) await takeOverVersion1(servers, row);
    else if (await signalWorkflow(client, id, message)) return;
  }
}

/** Sends a message, and returns once the job's row shows its effect and `isDone` holds. */
export async function sendAndWait(
  servers: Servers,
  id: string,
  message: JobMessage,
  isDone: (view: JobView) => boolean = () => true,
): Promise<void> {
  await send(servers, id, message);
  const client = await servers.client();
  let isReceived = false;
  await withAWorkerUntil(servers, id, async (view) => {
    isReceived ||= await hasCaughtUp(client, id);
    return view.workflow?.isOpen === false || (isReceived && isDone(await viewJob(servers, id)));
  });
}

/** A terminated workflow cannot write its job's end, so a new run is started that does nothing else. */
export async function closeIfTerminated(servers: Servers, id: string): Promise<void> {
  const { isTerminated, row, record } = await viewJob(servers, id);
  if (!isTerminated) return;
  await start(servers, row, ['cancel', record.reason ?? undefined]);
  await withAWorkerUntil(servers, id, ({ workflow }) => workflow?.isOpen === false);
}

/** Tells a job's workflow that there are decisions in the tables. A job that waited for them runs when this returns. */
export async function sendDecisions(servers: Servers, id: string): Promise<void> {
  if (await hasDecisionsToFollow(await servers.database(), id)) return sendAndWait(servers, id, ['reviewed']);
  const client = await servers.client();
  const workflow = await viewWorkflow(client, id);
  // Without a worker, signals pile up towards Temporal's limit. A run this long continues as new, and then looks anyway.
  if (workflow?.isOpen && workflow.historyLength < 3 * LONGEST_HISTORY) await signalWorkflow(client, id, ['reviewed']);
}

/** Tells an open job's workflow of new documents, or of its seal. Any worker of the pipeline makes up for a failure here. */
export async function sendArrivals(servers: Servers, id: string): Promise<void> {
  const [database, client] = await Promise.all([servers.database(), servers.client()]);
  await announceArrivals(database, id, async (arrivals) => {
    if (!(await signalWorkflow(client, id, ['arrived', arrivals]))) throw new Error(`Job ${id} has no workflow.`);
  });
}

export async function assignmentOf(servers: Servers, row: JobRow, work?: string): Promise<JobMessage> {
  return ['assign', { queues: await queuesOf(servers, row, work), createdAt: row.createdAt.toISOString() }];
}

/** A workflow moves only while some worker runs it. Where there is none, this brings one that spends nothing. */
async function withAWorkerUntil(
  servers: Servers,
  id: string,
  isDone: (view: JobView) => boolean | Promise<boolean>,
): Promise<void> {
  const database = await servers.database();
  let brought: PrivateWorker | undefined;
  async function look(): Promise<boolean> {
    const view = await viewJob(servers, id);
    const { pipeline, state } = view.row;
    if (isFinal(state) && !view.workflow?.isOpen) return true;
    if (!brought && (await listLiveWorkers(database, pipeline, FRESH_WORKER_MS)).length === 0) {
      brought = await (await import('./private-worker.ts')).PrivateWorker.open(servers);
    }
    await brought?.serve(pipeline);
    return isDone(view);
  }
  try {
    while (!(await look().catch((error: unknown) => (isOutage(error) ? false : Promise.reject(error))))) {
      await sleep(POLL_MS, servers.lost);
      brought?.broken.throwIfAborted();
    }
  } finally {
    await brought?.stop();
  }
}

/** Such a workflow knows none of today's messages but this one. See workflows/version-1. */
async function takeOverVersion1(servers: Servers, row: JobRow): Promise<void> {
  const [client, assignment] = await Promise.all([servers.client(), assignmentOf(servers, row)]);
  await withAWorkerUntil(servers, row.id, async ({ workflow }) => {
    if (!workflow?.isOpen) return true;
    // Again and again, since the old code may continue as new, and drop the signal as it does.
    if (workflow.memo.createdAt === undefined) await signalWorkflow(client, row.id, assignment);
    return hasCaughtUp(client, row.id);
  });
}

async function start(servers: Servers, row: JobRow, message: JobMessage): Promise<void> {
  const [database, client] = await Promise.all([servers.database(), servers.client()]);
  const [job, queues, workers] = await Promise.all([
    readDefinition(database, row.id),
    queuesOf(servers, row),
    listLiveWorkers(database, row.pipeline),
  ]);
  const { state } = row;
  const reason = state === 'running' ? obstacleOf(row, workers) : row.reason;
  const progress =
    row.source === null ? {} : { ...(await readPlaceToBegin(database, row.key)), longestHistory: LONGEST_OPEN_HISTORY };
  const input: JobInput = { queues, ...progress, ...(state === 'paused' && { halt: { state, reason } }) };
  const memo: JobMemo = {
    state,
    reason: reason ? { kind: reason.kind } : undefined,
    ...(planOf(job).flow[0] as PlannedStage).place,
    phase: 'queued',
    ...countsIn(row),
    createdAt: row.createdAt.toISOString(),
  };
  await startWorkflow(client, row, { input, memo }, message);
}

async function queuesOf(servers: Servers, { id, pipeline, queue }: JobRow, work = queue): Promise<JobQueues> {
  const database = await servers.database();
  const control = controlQueueOf(pipeline, database.id);
  return { control, work: work ?? sharedQueueOf(control, (await readDefinition(database, id)).pipeline.codeDigest) };
}

function idIsTaken(id: string): TercetError {
  const remedy = 'Give each database a Temporal namespace of its own, or terminate that workflow';
  return new TercetError('server', `Temporal runs a workflow "${id}" that is not this database's job. ${remedy}.`);
}
