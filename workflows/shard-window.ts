import { CancellationScope, condition, defineSignal, setHandler, workflowInfo } from '@temporalio/workflow';
import {
  type Counts,
  type Halt,
  PAST_ANY_POSITION,
  type Place,
  type Range,
  rangeOfReleased,
} from '../shared/jobs/job.ts';
import { type JobQueues, SHARD_MOVED, type ShardMoved, type ShardProgress } from '../shared/jobs/messages.ts';
import { type JobPlan, type PlannedStage, WIDEST_WINDOW } from '../shared/jobs/plan.ts';
import { sumOf } from '../shared/lists.ts';
import { controlActivities, workActivities } from './activities.ts';
import { executeShard } from './child-shard.ts';
import { haltFor } from './halt.ts';
import type { Inbox } from './inbox.ts';
import { latest, show, shown } from './memo.ts';

interface WindowOptions {
  inbox: Inbox;
  /** Where to begin. */
  progress: ShardProgress;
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
  private readonly queues: JobQueues;
  private next: number;
  private gatheringSince: number | undefined;
  private counted = Infinity;
  /** Documents beyond the cursor that had ended when this window began, as in a continuation. */
  private settledAhead = 0;
  private running = 0;
  private isFrozen = false;
  private mayHaveReleased = false;
  private hasReleasedAll = false;
  /** Shards that were started and have not finished, oldest first, by their first position. */
  private readonly unfinished: Map<number, Range & { place?: Place }>;
  private readonly scope = new CancellationScope();

  constructor(private readonly options: WindowOptions) {
    const { cursor = 0, shards = [], gatheringSince } = options.progress;
    this.queues = options.inbox.queues;
    this.next = cursor;
    this.gatheringSince = gatheringSince;
    this.unfinished = new Map(shards.map((range) => [range.first, range]));
    setHandler(defineSignal<ShardMoved>(SHARD_MOVED), (first, place, counts) => {
      const shard = this.unfinished.get(first);
      if (shard) this.unfinished.set(first, { ...shard, place });
      this.showProgress(counts);
    });
  }

  /** Where the next window has to begin. */
  get progress(): ShardProgress {
    if (!this.options.progress.shards) return { cursor: this.cursor };
    const shards = this.shards.map(({ first, end }) => ({ first, end }));
    return { cursor: this.next, shards, gatheringSince: this.gatheringSince };
  }

  /** Never rejects. */
  async run(): Promise<void> {
    const fail = (error: unknown): void => this.fail(error);
    await this.scope
      .run(async () => {
        const { plan, counts, isOpen = false } = await workActivities(this.queues.work).openJob(this.job);
        this.counted = counts.total;
        this.settledAhead = settledIn(counts) - this.next;
        this.options.inbox.noteArrivals({ total: counts.total, settled: 0, isOpen });
        this.showProgress(counts);
        const starting = plan.gathers ? this.startArrivals(plan, plan.gathers) : this.startShards(plan);
        await Promise.all([starting.catch(fail), this.startReleased(plan).catch(fail)]);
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

  private get total(): number {
    return Math.max(this.counted, this.options.inbox.arrivals.total);
  }

  private get isOpen(): boolean {
    return this.options.inbox.arrivals.isOpen;
  }

  private get shards(): Range[] {
    return [...this.unfinished.values()].filter(({ first }) => first >= 0);
  }

  /** At most so many documents are being worked on. */
  private get underWay(): number {
    const settled = Math.max(settledIn(shown()), this.options.inbox.arrivals.settled);
    return Math.min(
      this.next - settled,
      sumOf(this.shards, ({ first, end }) => end - first),
    );
  }

  /** The first position that may be unfinished. */
  private get cursor(): number {
    return this.shards[0]?.first ?? Math.min(this.next, this.total);
  }

  private get haveAllShardsFinished(): boolean {
    return !this.isOpen && this.cursor === this.total;
  }

  private get mayStartMore(): boolean {
    return !this.isFrozen && workflowInfo().historyLength <= this.options.longestHistory;
  }

  /** A sealed job's room for another shard. An open job reckons by `underWay`, and saved histories hold each to its rule. */
  private mayWiden({ widens, window, shardSize }: JobPlan): boolean {
    const unsettled = this.next - settledIn(shown()) + this.settledAhead;
    return widens === true && this.running < WIDEST_WINDOW && unsettled <= (window - 1) * shardSize;
  }

  /** No bundle is left that could add parts to the job. */
  private isComplete({ releases }: JobPlan): boolean {
    return releases ? this.hasReleasedAll : this.haveAllShardsFinished;
  }

  private async startShards(plan: JobPlan): Promise<void> {
    do {
      const waveEnd = this.total;
      while (this.next < waveEnd) {
        await condition(() => this.running < plan.window || this.mayWiden(plan));
        if (!this.mayStartMore) return;
        this.startNext(plan, plan.grows === 'at once' ? this.total : waveEnd);
      }
    } while (plan.grows && (await this.untilPartsCome(plan)));
  }

  /** Waits for the parts that running shards and released bundles add to the job. False once no more can come. */
  private async untilPartsCome(plan: JobPlan): Promise<boolean> {
    const haveCome = (): boolean => this.next < this.total && (plan.grows === 'at once' || this.cursor === this.next);
    await condition(() => haveCome() || this.isComplete(plan) || !this.mayStartMore);
    return haveCome() && this.mayStartMore;
  }

  /** Cuts shards as documents come. The window is measured in documents, so that shards with a slow one left do not fill it. */
  private async startArrivals(plan: JobPlan, { milliseconds, after }: NonNullable<JobPlan['gathers']>): Promise<void> {
    if (!this.mayStartMore) return;
    for (const { first, end } of this.shards) void this.runShard({ first, end }, plan);
    const hasRoom = (): boolean => this.running < WIDEST_WINDOW && this.underWay < plan.window * plan.shardSize;
    const cannotWait = (): boolean => this.total - this.next >= plan.shardSize || !this.isOpen || !this.mayStartMore;
    for (let lastStart = 0; ; lastStart = Date.now()) {
      await condition(() => this.next < this.total || this.isComplete(plan) || !this.mayStartMore);
      if (this.next >= this.total || !this.mayStartMore) return;
      this.gatheringSince ??= Date.now();
      const wait = (after === 'the last shard' ? lastStart : this.gatheringSince) + milliseconds - Date.now();
      if (wait > 0 && !cannotWait()) {
        this.showProgress();
        await condition(cannotWait, wait);
      }
      await condition(() => hasRoom() || !this.mayStartMore);
      if (!this.mayStartMore) return;
      this.gatheringSince = undefined;
      this.startNext(plan, this.total);
    }
  }

  private startNext(plan: JobPlan, limit: number): void {
    const end = Math.min(this.next + plan.shardSize, limit);
    void this.runShard({ first: this.next, end }, plan);
    this.next = end;
    this.showProgress();
  }

  /** Takes the documents that reviewers have released through the flow, a group at a time, beside the shards. */
  private async startReleased(plan: JobPlan): Promise<void> {
    const { gatherReleased } = controlActivities(this.queues.control);
    const all = (): number => (plan.gathers ? PAST_ANY_POSITION : this.total);
    const reach = (): number => (plan.releases === 'at once' ? all() : this.cursor);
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

  private async runShard(range: Range, { flow, reportsAfterMs, heartbeatTimeoutMs }: JobPlan): Promise<void> {
    this.running++;
    this.unfinished.set(range.first, { ...range, place: (flow[0] as PlannedStage).place });
    try {
      const counts = await executeShard({
        job: this.job,
        range,
        flow,
        reportsAfterMs,
        heartbeatTimeoutMs,
        queue: this.queues.work,
      });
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
    if (counts) this.counted = Math.max(this.counted, counts.total);
    const [oldest] = this.unfinished.values();
    const idle = this.isOpen && !oldest && { phase: this.next < this.total ? 'gathering' : 'listening' };
    if (!this.isFrozen) show({ ...(counts && latest(counts)), ...oldest?.place, ...idle });
  }
}

function settledIn({ done = 0, failed = 0, waiting = 0 }: Partial<Counts>): number {
  return done + failed + waiting;
}
