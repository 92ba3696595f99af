import type { Database } from '../db/database.ts';
import { readDefinition } from '../db/jobs.ts';
import type { WatchedJob } from '../db/workers.ts';
import { remember } from '../shared/async/remember.ts';
import { misfitOf } from '../shared/jobs/continuation.ts';
import type { Failure } from '../shared/jobs/job.ts';
import { controlQueueOf, isSharedQueue, sharedQueueOf } from '../shared/jobs/queues.ts';
import { codeFits } from '../shared/pipeline/code.ts';
import type { LoadedPipeline } from '../shared/pipeline/pipeline.ts';

/** The keeper asks about a job each second for as long as no worker serves it. */
const FORGOTTEN_AFTER_MS = 10_000;

/** Which of its pipeline's jobs a standing worker can do, also of those that began before a deploy. */
export class JobFit {
  private readonly judged = new Map<string, Promise<{ queue: string; misfit?: Failure }>>();
  private readonly misfits = new Map<string, { misfit: Failure; askedAt: number }>();

  constructor(
    private readonly database: Database,
    private readonly loaded: LoadedPipeline,
  ) {}

  /** A job without code needs nothing that this worker lacks. */
  get queues(): string[] {
    return [...new Set([this.loaded.pipeline.codeDigest, null])].map((code) => this.queueOf(code));
  }

  /** This worker's queue if its code fits the job, and else one on which the job waits for workers with its own. */
  async queueFor({ id, createdAt, queue: present }: WatchedJob): Promise<string> {
    const name = `${createdAt.getTime()} ${id}`;
    const { queue, misfit } = await remember(this.judged, name, () => this.judge(id));
    if (!misfit) {
      this.judged.delete(name);
      return queue;
    }
    this.misfits.set(id, { misfit, askedAt: Date.now() });
    return present !== null && isSharedQueue(present) ? present : queue;
  }

  /** Why it cannot do the jobs that have lately been without a worker. */
  refusals(): Record<string, Failure> {
    for (const [job, { askedAt }] of this.misfits)
      if (Date.now() - askedAt > FORGOTTEN_AFTER_MS) this.misfits.delete(job);
    return Object.fromEntries([...this.misfits].map(([job, { misfit }]) => [job, misfit]));
  }

  private async judge(id: string): Promise<{ queue: string; misfit?: Failure }> {
    const { loaded } = this;
    const job = await readDefinition(this.database, id);
    const { codeDigest } = job.pipeline;
    if (!codeFits(loaded, job.pipeline)) return { queue: this.queueOf(codeDigest), misfit: misfitOf(job, loaded) };
    return { queue: this.queueOf(codeDigest && loaded.pipeline.codeDigest) };
  }

  private queueOf(codeDigest: string | null): string {
    return sharedQueueOf(controlQueueOf(this.loaded.pipeline.name, this.database.id), codeDigest);
  }
}
