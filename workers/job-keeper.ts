import { setTimeout as sleep } from 'node:timers/promises';
import type { Client } from '@temporalio/client';
import type { Database } from '../db/database.ts';
import { announceArrivals } from '../db/open-jobs.ts';
import { isOutage } from '../db/outage.ts';
import { listLiveWorkers, listWatchedJobs, registerWorker, unregisterWorker, type WatchedJob } from '../db/workers.ts';
import { takingTurns } from '../shared/async/turns.ts';
import { databaseFaultOf, waitingFor } from '../shared/jobs/database-faults.ts';
import { HAS_CAUGHT_UP, type JobMessage } from '../shared/jobs/messages.ts';
import { isServed, type LiveWorker, obstacleOf } from '../shared/jobs/obstacles.ts';
import { repeating } from './repeating.ts';

export interface KeeperSettings {
  id: string;
  pipeline: string;
  controlQueue: string;
  /** What this worker has to say of itself now. */
  report(): LiveWorker;
  onNotice(message: string): void;
  /** Where a job that no live worker serves is to go, if this worker has a place for it. */
  queueFor(job: WatchedJob): string | undefined | Promise<string>;
}

const ROUND_MS = 1000;
/** A workflow has this long to act on a message, before it gets the same one again. */
const REPEAT_MS = 5000;
const FAREWELL_MS = 2000;

/**
 * Once a second, says that its worker lives, and looks at the pipeline's unfinished jobs. It changes none of them. Where
 * one has lost its worker, has met an obstacle, or has new documents or a decision to follow, it tells the job's workflow. It
 * compares states and relays no events, so any worker makes up for a message that another did not live to send.
 */
export class JobKeeper {
  private readonly sent = new Map<string, { message: string; at: number; delivered: Promise<void> }>();
  private readonly announcing = new Set<string>();
  private readonly inTurn = takingTurns();
  private stopRounds?: () => Promise<void>;
  private running: string[] = [];
  /** The kind of fault that has kept the last rounds from the database. */
  private outage?: string;
  private isLeaving = false;

  constructor(
    private readonly database: Database,
    private readonly client: Client,
    private readonly settings: KeeperSettings,
  ) {}

  /** Resolves once others can see the worker. */
  async start(): Promise<void> {
    await this.register();
    this.stopRounds = repeating(ROUND_MS, () => this.lookNow());
  }

  /** Never rejects: the next round makes up for this one. */
  lookNow(): Promise<void> {
    return this.inTurn(() => this.look()).catch((error: unknown) => this.tellOfOutage(error));
  }

  /** From now on the worker takes no more work, and so offers no queue. */
  leave(): void {
    this.isLeaving = true;
  }

  /** Lets the workflows write that their worker has gone, while there is still one to run them. */
  async end(): Promise<void> {
    void this.stopRounds?.();
    const farewell = async (): Promise<void> => {
      await this.lookNow();
      await Promise.all([...this.sent.keys()].map((job) => this.untilCaughtUp(job)));
      await unregisterWorker(this.database, this.settings.id);
    };
    await Promise.race([farewell().catch(() => {}), sleep(FAREWELL_MS, undefined, { ref: false })]);
  }

  private register(): Promise<void> {
    const { id, pipeline, report } = this.settings;
    return registerWorker(this.database, id, pipeline, this.isLeaving ? { queues: [], obstacles: {} } : report());
  }

  private async look(): Promise<void> {
    const { pipeline } = this.settings;
    await this.register();
    const workers = await listLiveWorkers(this.database, pipeline);
    const served = workers.flatMap(({ queues }) => queues);
    const jobs = await listWatchedJobs(this.database, pipeline, served);
    this.outage = undefined;
    this.running = jobs.flatMap(({ id, state }) => (state === 'running' ? id : []));
    for (const [job, { at }] of this.sent) if (Date.now() - at > REPEAT_MS) this.sent.delete(job);
    for (const job of jobs) {
      const message = await this.messageFor(job, workers);
      if (message) this.send(job.id, message);
      if (job.hasArrivals) this.announce(job.id);
    }
  }

  private async messageFor(job: WatchedJob, workers: LiveWorker[]): Promise<JobMessage | undefined> {
    const { controlQueue: control, queueFor } = this.settings;
    const work = this.isLeaving || isServed(job.queue, workers) ? undefined : await queueFor(job);
    if (work !== undefined && work !== job.queue) {
      return ['assign', { queues: { control, work }, createdAt: job.createdAt.toISOString() }];
    }
    if (job.queue === null) return undefined;
    if (job.hasNewBudget) return ['resume'];
    const obstacle = job.state === 'running' ? (obstacleOf(job, workers)?.kind ?? null) : null;
    if (obstacle !== job.obstacle) return ['obstacle', obstacle];
    return job.hasDecisions ? ['reviewed'] : undefined;
  }

  private announce(job: string): void {
    if (this.announcing.has(job)) return;
    this.announcing.add(job);
    announceArrivals(this.database, job, (arrivals) => this.client.workflow.getHandle(job).signal('arrived', arrivals))
      .catch(() => {})
      .finally(() => this.announcing.delete(job));
  }

  /** Without Postgres, Temporal is the only place where a job can say what it waits for. */
  private tellOfOutage(error: unknown): void {
    const fault = databaseFaultOf(error);
    const kind = fault?.kind ?? (isOutage(error) ? 'server-away' : undefined);
    if (kind === undefined || kind === this.outage) return;
    this.outage = kind;
    if (fault) this.settings.onNotice(waitingFor(fault).message);
    for (const job of this.running) this.send(job, ['obstacle', kind]);
  }

  /** It does not wait, since a worker must go on saying that it lives while Temporal is away. */
  private send(job: string, message: JobMessage): void {
    const [[name, ...args], text] = [message, JSON.stringify(message)];
    if (this.sent.get(job)?.message === text) return;
    const delivered = this.client.workflow
      .getHandle(job)
      .signal(name, ...args)
      .catch(() => {});
    this.sent.set(job, { message: text, at: Date.now(), delivered });
  }

  private async untilCaughtUp(job: string): Promise<void> {
    await this.sent.get(job)?.delivered;
    const deadline = Date.now() + FAREWELL_MS;
    const ask = (): Promise<boolean> =>
      this.client.workflow
        .getHandle(job)
        .query<boolean>(HAS_CAUGHT_UP)
        .catch(() => true);
    while (Date.now() < deadline && !(await ask())) await sleep(20);
  }
}
