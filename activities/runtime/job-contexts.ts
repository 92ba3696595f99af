import { type JobRow, readDefinition } from '../../db/jobs.ts';
import { remember } from '../../shared/async/remember.ts';
import type { JobDefinition } from '../../shared/jobs/job.ts';
import { codeFits } from '../../shared/pipeline/code.ts';
import { type LoadedPipeline, NO_CODE } from '../../shared/pipeline/pipeline.ts';
import { JobContext } from './job-context.ts';
import type { Resources } from './resources.ts';

const REMEMBERED_JOBS = 50;

/** The jobs that a worker has worked on lately. */
export class JobContexts {
  private readonly contexts = new Map<string, Promise<JobContext>>();

  constructor(
    private readonly resources: Resources,
    private readonly pipelineFor: (job: JobDefinition) => LoadedPipeline | Promise<LoadedPipeline>,
    private readonly shutdown: AbortSignal,
  ) {}

  of(row: JobRow): Promise<JobContext> {
    const [oldest] = this.contexts.keys();
    if (oldest !== undefined && this.contexts.size > REMEMBERED_JOBS) this.contexts.delete(oldest);
    // Not by its id, which a new job can take over from a pruned one.
    return remember(this.contexts, `${row.key} ${row.revision}`, () => this.open(row));
  }

  private async open({ id, budget }: JobRow): Promise<JobContext> {
    const job = await readDefinition(this.resources.database, id);
    const loaded = await this.pipelineFor(job);
    // Collecting what an ending job has paid for does not wait for a worker with its code.
    const code = job.pipeline.codeDigest !== null && codeFits(loaded, job.pipeline) ? loaded.code : NO_CODE;
    const joined = { ...loaded, pipeline: job.pipeline, code };
    return new JobContext({ ...job, hasBudget: budget !== null }, joined, this.resources, this.shutdown);
  }
}
