import { WorkflowExecutionAlreadyStartedError } from '@temporalio/common';
import {
  CancellationScope,
  condition,
  defineSignal,
  executeChild,
  setHandler,
  sleep,
  workflowInfo,
} from '@temporalio/workflow';
import { type Counts, type Halt, type Place, type Range, rangeOfReleased } from '../shared/jobs/job.ts';
import { type JobQueues, SHARD_MOVED, type ShardMoved } from '../shared/jobs/messages.ts';
import type { JobPlan, PlannedStage } from '../shared/jobs/plan.ts';
import { controlActivities, workActivities } from './activities.ts';
import { haltFor } from './halt.ts';
import { latest, show } from './memo.ts';
import type { runShard } from './shard.ts';

interface WindowOptions {
  queues: JobQueues;
  /** The position at which to begin. */
  cursor: number;
  /** After so many events, it starts no more shards. */
  longestHistory: number;
  /** Called when a shard cannot go on. */
  onHalt(halt: Halt): void;
}

/** Keeps a bounded number of shards running, in the order of their documents. */
export class ShardWindow {
  /** No shard runs any more, and none will be started. */
  hasEnded = false;
  /** What remains of the job once it has ended. */
  left: 'work' | 'held documents' | 'nothing' = 'work';
  private readonly job = workflowInfo().workflowId;
  private next: number;
  private total = Infinity;
  private running = 0;
  private isFrozen = false;
  private mayHaveReleased = false;
  private hasReleasedAll = false;
  /** Shards that were started and have not finished, oldest first, by their first position. */
  private readonly unfinished = new Map<number, Place>();
  private readonly scope = new CancellationScope();

  constructor(private readonly options: WindowOptions) {
    this.next = options.cursor;
    setHandler(defineSignal<ShardMoved>(SHARD_MOVED), (first, place, counts) => {
      if (this.unfinished.has(first)) this.unfinished.set(first, place);
      this.showProgress(counts);
    });
  }

  /** Where the next window has to begin. */
  get cursor(): number {
    return [...this.unfinished.keys()].find((first) => first >= 0) ?? Math.min(this.next, this.total);
  }

  /** Never rejects. */
  async run(): Promise<void> {
    const fail = (error: unknown): void => this.fail(error);
    await this.scope
      .run(async () => {
        const { plan, counts } = await workActivities(this.options.queues.work).openJob(this.job);
        this.total = counts.total;
        this.showProgress(counts);
        await Promise.all([this.startShards(plan).catch(fail), this.startReleased(plan).catch(fail)]);
        await condition(() => this.running === 0);
        if (!plan.releases && this.haveAllShardsFinished) this.left = 'nothing';
      })
      .catch(fail);
    await condition(() => this.running === 0);
    this.hasEnded = true;
  }

  /** Starts no more shards, and leaves the memo and the reason for stopping to the job. */
  freeze(): void {
    this.isFrozen = true;
  }

  stop(): void {
    this.scope.cancel();
  }

  lookForReleased(): void {
    this.mayHaveReleased = true;
  }

  private get haveAllShardsFinished(): boolean {
    return this.cursor === this.total;
  }

  private get mayStartMore(): boolean {
    return !this.isFrozen && workflowInfo().historyLength <= this.options.longestHistory;
  }

  private async startShards(plan: JobPlan): Promise<void> {
    do {
      const waveEnd = this.total;
      while (this.next < waveEnd) {
        await condition(() => this.running < plan.window);
        if (!this.mayStartMore) return;
        const end = Math.min(this.next + plan.shardSize, plan.grows === 'at once' ? this.total : waveEnd);
        void this.runShard({ first: this.next, end }, plan);
        this.next = end;
        this.showProgress();
      }
    } while (plan.grows && (await this.untilPartsCome(plan)));
  }

  /** Waits for the parts that running shards and released bundles add to the job. False once no more can come. */
  private async untilPartsCome({ grows, releases }: JobPlan): Promise<boolean> {
    const haveCome = (): boolean => this.next < this.total && (grows === 'at once' || this.cursor === this.next);
    const isOver = (): boolean => (releases ? this.hasReleasedAll : this.haveAllShardsFinished);
    await condition(() => haveCome() || isOver() || !this.mayStartMore);
    return haveCome() && this.mayStartMore;
  }

  /** Takes the documents that reviewers have released through the flow, a group at a time, beside the shards. */
  private async startReleased(plan: JobPlan): Promise<void> {
    const { gatherReleased } = controlActivities(this.options.queues.control);
    const reach = (): number => (plan.releases === 'at once' ? this.total : this.cursor);
    while (plan.releases && this.mayStartMore) {
      const [before, wereFinished] = [reach(), this.haveAllShardsFinished];
      this.mayHaveReleased = false;
      const { group, counts } = await gatherReleased(this.job, before);
      this.showProgress(counts);
      if (group !== undefined) {
        await this.runShard(rangeOfReleased(group, this.total), plan);
      } else if (wereFinished && this.haveAllShardsFinished) {
        this.hasReleasedAll = true;
        this.left = counts.waiting > 0 ? 'held documents' : 'nothing';
        return;
      } else {
        const hasMoved = (): boolean => reach() !== before || this.haveAllShardsFinished;
        await condition(() => this.mayHaveReleased || hasMoved() || !this.mayStartMore);
      }
    }
  }

  private async runShard(range: Range, { flow, reportsAfterMs }: JobPlan): Promise<void> {
    const isReleased = range.releasedGroup !== undefined;
    const execute = (): Promise<Counts | undefined> =>
      executeChild<typeof runShard>('tercetShard', {
        workflowId: `${this.job}/${isReleased ? 'reviewed' : range.first}`,
        workflowTaskTimeout: workflowInfo().taskTimeoutMs,
        staticSummary: isReleased ? 'reviewed documents' : `documents ${range.first + 1} to ${range.end}`,
        args: [{ job: this.job, range, flow, reportsAfterMs, queue: this.options.queues.work }],
      }).catch(async (error: unknown) => {
        // An earlier run's shard of this id is terminated a moment after that run has closed.
        if (!(error instanceof WorkflowExecutionAlreadyStartedError)) throw error;
        await sleep('1s');
        return execute();
      });

    this.running++;
    this.unfinished.set(range.first, (flow[0] as PlannedStage).place);
    try {
      const counts = await execute();
      this.unfinished.delete(range.first);
      if (counts) this.showProgress(counts);
    } catch (error) {
      this.fail(error);
    } finally {
      this.running--;
    }
  }

  /** Whatever goes wrong while the shards are being stopped will go wrong again when they next run. */
  private fail(error: unknown): void {
    if (!this.isFrozen) this.options.onHalt(haltFor(error));
    this.freeze();
  }

  private showProgress(counts?: Counts): void {
    if (counts) this.total = Math.max(this.total, counts.total);
    const [oldest] = this.unfinished.values();
    if (!this.isFrozen) show({ ...(counts && latest(counts)), ...oldest });
  }
}
