import type { Counts, Failure } from '../shared/jobs/job.ts';
import type { Transition, Transitioned } from '../shared/jobs/transition.ts';
import { awaitBatches } from './await-batches.ts';
import { batchActivity } from './batches/task.ts';
import { chooseBranch } from './choose-branch.ts';
import { chooseRows } from './choose-rows.ts';
import { closeBatches } from './close-batches.ts';
import { collectBatches } from './collect-batches.ts';
import { countEntities } from './count-entities.ts';
import { cutBundles } from './cut-bundles/cut-bundles.ts';
import { extractLevel } from './extract-level.ts';
import { findBoundaries } from './find-boundaries.ts';
import { gatherReleased } from './gather-released.ts';
import { holdForReview } from './hold-for-review.ts';
import { joinBranches } from './join-branches.ts';
import { matchRecords } from './match-records.ts';
import { type OpenedJob, openJob } from './open-job/open-job.ts';
import { readDocuments } from './read-documents.ts';
import { requestCancel } from './request-cancel.ts';
import { runFunction } from './run-function.ts';
import type { WorkerContext } from './runtime/worker-context.ts';
import { shortlistRows } from './shortlist-rows.ts';
import { stageActivity } from './stages/run-stage.ts';
import type { StageReport, StageTask } from './stages/stage-run.ts';
import { storeRecords } from './store-records.ts';
import { submitBatches } from './submit-batches/submit-batches.ts';
import { transitionJob } from './transition-job.ts';
import { validateRecords } from './validate-records.ts';

export type { StageReport, StageTask };

/** These need a job's code and keys, and may spend money. Each does whatever the tables say is undone. */
export interface WorkActivities {
  /** Finds what would stop the job before anything is paid for, makes its tables, and has its examples written. */
  openJob(job: string): Promise<OpenedJob>;
  readDocuments(task: StageTask): Promise<StageReport>;
  findBoundaries(task: StageTask): Promise<StageReport>;
  cutBundles(task: StageTask): Promise<StageReport>;
  countEntities(task: StageTask): Promise<StageReport>;
  extractLevel(task: StageTask): Promise<StageReport>;
  shortlistRows(task: StageTask): Promise<StageReport>;
  chooseRows(task: StageTask): Promise<StageReport>;
  matchRecords(task: StageTask): Promise<StageReport>;
  runFunction(task: StageTask): Promise<StageReport>;
  validateRecords(task: StageTask): Promise<StageReport>;
  holdForReview(task: StageTask): Promise<StageReport>;
  storeRecords(task: StageTask): Promise<StageReport>;
  chooseBranch(task: StageTask): Promise<StageReport>;
  joinBranches(task: StageTask): Promise<StageReport>;
  submitBatches(task: StageTask): Promise<void>;
  awaitBatches(task: StageTask, wanted: 'processing' | 'ended'): Promise<void>;
  collectBatches(task: StageTask): Promise<void>;
}

/** Any worker of a job's pipeline and database can do these, and none of them spends money. */
export interface ControlActivities {
  transitionJob(transition: Transition): Promise<Transitioned>;
  /** Puts the released documents before a position into a new group, if there are any. */
  gatherReleased(job: string, before: number): Promise<{ group?: number; counts: Counts }>;
  /** Leaves no batch of the job running, or says why it had to. */
  closeBatches(job: string): Promise<Failure | null>;
  requestCancel(job: string): Promise<void>;
}

export function createWorkActivities(worker: WorkerContext): WorkActivities {
  return {
    openJob: (job) => openJob(worker, job),
    readDocuments: (task) => readDocuments(worker, task),
    findBoundaries: stageActivity(worker, findBoundaries),
    cutBundles: stageActivity(worker, cutBundles),
    countEntities: stageActivity(worker, countEntities),
    extractLevel: stageActivity(worker, extractLevel),
    shortlistRows: stageActivity(worker, shortlistRows),
    chooseRows: stageActivity(worker, chooseRows),
    matchRecords: stageActivity(worker, matchRecords),
    runFunction: stageActivity(worker, runFunction),
    validateRecords: stageActivity(worker, validateRecords),
    holdForReview: stageActivity(worker, holdForReview),
    storeRecords: stageActivity(worker, storeRecords),
    chooseBranch: stageActivity(worker, chooseBranch),
    joinBranches: stageActivity(worker, joinBranches),
    submitBatches: batchActivity(worker, submitBatches),
    awaitBatches: batchActivity(worker, awaitBatches),
    collectBatches: batchActivity(worker, collectBatches),
  };
}

export function createControlActivities(worker: WorkerContext): ControlActivities {
  return {
    transitionJob: (transition) => transitionJob(worker, transition),
    gatherReleased: (job, before) => gatherReleased(worker, job, before),
    closeBatches: (job) => closeBatches(worker, job),
    requestCancel: (job) => requestCancel(worker, job),
  };
}
