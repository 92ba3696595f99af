import { ApplicationFailure, ApplicationFailureCategory } from '@temporalio/common';
import { type JobRecord, readDefinition, readRecord } from '../../db/jobs.ts';
import { remember } from '../../shared/async/remember.ts';
import type { JobDefinition } from '../../shared/jobs/job.ts';
import { type LoadedPipeline, NO_CODE } from '../../shared/pipeline/pipeline.ts';
import { JobContext } from './job-context.ts';
import type { Resources } from './resources.ts';

/** What one worker is there for. */
export interface Assignment {
  resources: Resources;
  loaded: LoadedPipeline;
  /** Whether it may spend money on a job. Any worker helps any job on its queue to pause or end. */
  worksOn(job: string): boolean | Promise<boolean>;
  /** Aborts when the worker must drop its calls in flight. */
  shutdown: AbortSignal;
}

const REMEMBERED_JOBS = 50;

/** The jobs that a worker has worked on lately. */
export class JobContexts {
  private readonly contexts = new Map<string, Promise<JobContext>>();

  constructor(private readonly assignment: Assignment) {}

  /** Hands the activity back to Temporal when the job is not this worker's to do. */
  async of(job: string): Promise<JobContext> {
    if (!(await this.assignment.worksOn(job))) throw declined('This worker was started for another job.');
    const [oldest] = this.contexts.keys();
    if (oldest !== undefined && this.contexts.size > REMEMBERED_JOBS) this.contexts.delete(oldest);
    const record = await readRecord(this.assignment.resources.database, job);
    const context = await remember(this.contexts, identityOf(record), () => this.open(job));
    context.hasBudget = record.budget !== null;
    return context;
  }

  /** For collecting what a job has paid for. That must not wait for a worker with the job's code. */
  async forEnding(job: string): Promise<JobContext> {
    const { database } = this.assignment.resources;
    const known = this.contexts.get(identityOf(await readRecord(database, job)));
    return known ?? this.contextOf(await readDefinition(database, job));
  }

  private async open(id: string): Promise<JobContext> {
    const { resources, loaded } = this.assignment;
    const job = await readDefinition(resources.database, id);
    const { codeDigest } = job.pipeline;
    if (codeDigest === null || codeDigest === loaded.pipeline.codeDigest) return this.contextOf(job);
    const message = `Job ${id} needs code that this worker has not loaded. Start one with that job's pipeline.`;
    resources.tellOnce(message);
    throw declined(message);
  }

  private contextOf(job: JobDefinition): JobContext {
    const { resources, loaded, shutdown } = this.assignment;
    const code = job.pipeline.codeDigest === loaded.pipeline.codeDigest ? loaded.code : NO_CODE;
    return new JobContext(job, { ...loaded, pipeline: job.pipeline, code }, resources, shutdown);
  }
}

/** A pruned job's id can be given to a new one. */
function identityOf({ id, createdAt }: JobRecord): string {
  return `${id} ${createdAt.getTime()}`;
}

export function declined(message: string): ApplicationFailure {
  return ApplicationFailure.create({ type: 'Declined', message, category: ApplicationFailureCategory.BENIGN });
}
