import { ApplicationFailure, ApplicationFailureCategory } from '@temporalio/common';
import { readDefinition, readRecord } from '../../shared/db/jobs.ts';
import type { LoadedPipeline } from '../../shared/pipeline/pipeline.ts';
import { remember } from '../remember.ts';
import type { Resources } from '../resources.ts';
import { JobContext } from './job-context.ts';

/** What one worker is there for. */
export interface Assignment {
  resources: Resources;
  loaded: LoadedPipeline;
  /** Whether it may spend money on a job. Any worker helps any job on its queue to pause or end. */
  worksOn(job: string): boolean;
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
    if (!this.assignment.worksOn(job)) throw declined('This worker was started for another job.');
    const [oldest] = this.contexts.keys();
    if (oldest !== undefined && this.contexts.size > REMEMBERED_JOBS) this.contexts.delete(oldest);
    const context = await remember(this.contexts, job, () => this.open(job));
    context.hasBudget = (await readRecord(context.database, job)).budget !== null;
    return context;
  }

  private async open(id: string): Promise<JobContext> {
    const { resources, loaded, shutdown } = this.assignment;
    const job = await readDefinition(resources.database, id);
    const { codeDigest } = job.pipeline;
    if (codeDigest !== null && codeDigest !== loaded.pipeline.codeDigest) {
      const message = `Job ${id} needs code that this worker has not loaded. Start one with that job's pipeline.`;
      resources.onNotice(message);
      throw declined(message);
    }
    const code = codeDigest === null ? { providers: new Map(), steps: new Map() } : loaded.code;
    return new JobContext(job, { ...loaded, pipeline: job.pipeline, code }, resources, shutdown);
  }
}

function declined(message: string): ApplicationFailure {
  return ApplicationFailure.create({ type: 'Declined', message, category: ApplicationFailureCategory.BENIGN });
}
