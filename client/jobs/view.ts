// What users are shown of a job, wherever they look. Nothing here changes anything.
import { type JobFilter, type JobRow, listRows, readRow } from '../../db/jobs.ts';
import { listLiveWorkers } from '../../db/workers.ts';
import { remember } from '../../shared/async/remember.ts';
import { messageOf } from '../../shared/errors.ts';
import { ownDatabaseIsReadOnly } from '../../shared/jobs/database-faults.ts';
import { type Failure, isFinal, type JobRecord } from '../../shared/jobs/job.ts';
import { type LiveWorker, NO_WORKFLOW, obstacleOf, serverAway } from '../../shared/jobs/obstacles.ts';
import type { Servers } from '../servers.ts';
import { isWorkflowOf, viewWorkflow, type WorkflowView, within } from './workflow.ts';

export interface JobView {
  /** As users see it. */
  record: JobRecord;
  /** As its workflow last wrote it. */
  row: JobRow;
  /** Its own, if Temporal has it. */
  workflow?: WorkflowView;
  /** Its workflow was ended from outside, and so could not write the end. */
  isTerminated: boolean;
  /** Those of its pipeline. */
  workers: LiveWorker[];
}

interface TemporalAnswer {
  workflow?: WorkflowView;
  fault?: Failure;
}

/** The SDK would go on trying for much longer. */
const TEMPORAL_DEADLINE_MS = 5000;
const DESCRIBED_AT_ONCE = 10;

export async function viewJob(servers: Servers, id: string): Promise<JobView> {
  const database = await servers.database();
  const row = await readRow(database, id);
  return viewOf(servers, row, askTemporal(servers, row), listLiveWorkers(database, row.pipeline));
}

/** A job that has ended is all in its row, and is read without Temporal. */
export async function readRecord(servers: Servers, id: string): Promise<JobRecord> {
  const row = await readRow(await servers.database(), id);
  return isFinal(row.state) ? recordIn(row) : (await viewJob(servers, id)).record;
}

/** Newest first. */
export async function listRecords(servers: Servers, limit: number, filter?: JobFilter): Promise<JobRecord[]> {
  const database = await servers.database();
  const rows = await listRows(database, limit, filter);
  const workers = new Map<string, Promise<LiveWorker[]>>();
  let last: TemporalAnswer = {};
  async function recordOf(row: JobRow): Promise<JobRecord> {
    if (isFinal(row.state)) return recordIn(row);
    // Each further job would wait as long to learn that Temporal is away.
    const answer = last.fault ? last : await askTemporal(servers, row);
    last = answer;
    const ofPipeline = remember(workers, row.pipeline, () => listLiveWorkers(database, row.pipeline));
    return (await viewOf(servers, row, answer, ofPipeline)).record;
  }
  const records: JobRecord[] = [];
  while (rows.length > 0) records.push(...(await Promise.all(rows.splice(0, DESCRIBED_AT_ONCE).map(recordOf))));
  return records;
}

async function viewOf(
  servers: Servers,
  first: JobRow,
  asking: TemporalAnswer | Promise<TemporalAnswer>,
  listing: Promise<LiveWorker[]>,
): Promise<JobView> {
  const [{ workflow, fault }, workers] = await Promise.all([asking, listing]);
  const hasClosed = workflow?.isOpen === false;
  // A workflow writes its end before it closes, so only a row that is read after that proves that it did not.
  const row = hasClosed && !isFinal(first.state) ? await readRow(await servers.database(), first.id) : first;
  const record = recordIn(row);
  const isTerminated = hasClosed && !isFinal(row.state);
  if (workflow && isTerminated) {
    const message = `Its workflow was ended from outside (${workflow.status.toLowerCase()}).`;
    const reason = { step: null, kind: 'terminated', message };
    Object.assign(record, {
      state: 'cancelled',
      isOpen: false,
      reason,
      waiting: 0,
      finishedAt: workflow.closedAt ?? null,
    });
  } else if (row.state === 'running') record.reason = fault ?? (workflow ? obstacleOf(row, workers) : NO_WORKFLOW);
  if (record.reason?.kind === 'no-worker') {
    // Workers that cannot write cannot say that they live.
    const database = await servers.database();
    record.reason = database.obstacle ?? ((await database.isReadOnly()) ? ownDatabaseIsReadOnly() : record.reason);
  }
  return { record, row, workflow, isTerminated, workers };
}

async function askTemporal(servers: Servers, row: JobRow): Promise<TemporalAnswer> {
  try {
    const client = await servers.client();
    const found = await within(client, TEMPORAL_DEADLINE_MS, () => viewWorkflow(client, row.id));
    return found && isWorkflowOf(row, found) ? { workflow: found } : {};
  } catch (error) {
    return { fault: serverAway('Temporal', messageOf(error).replace(/\.$/, '')) };
  }
}

function recordIn({ key, stopping, queue, revision, source, ...record }: JobRow): JobRecord {
  return record;
}
