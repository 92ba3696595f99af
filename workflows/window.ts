import {
  CancellationScope,
  condition,
  executeChild,
  isCancellation,
  setHandler,
  workflowInfo,
} from '@temporalio/workflow';
import type { Counts, Place } from '../shared/jobs/job.ts';
import type { JobPlan, PlannedStage } from '../shared/jobs/plan.ts';
import { activities } from './activities.ts';
import { type Halt, haltFor } from './halt.ts';
import { latest, showProgress } from './progress.ts';
import { tercetShard } from './shard.ts';
import { shardMovedSignal } from './signals.ts';

/** Keeps a bounded number of shards running, from a cursor, for as long as one run's history has room. */
export class ShardWindow {
  /** Set by the first shard that cannot go on. */
  halt?: Halt;
  /** Nothing runs any more. */
  isStill = false;
  private total = Infinity;
  private running = 0;
  /** Shards that were started and have not finished, oldest first, by their first position. */
  private readonly unfinished = new Map<number, Place>();
  private readonly scope = new CancellationScope();

  constructor(
    private readonly job: string,
    private next: number,
  ) {
    setHandler(shardMovedSignal, (first, place, counts) => {
      if (this.unfinished.has(first)) this.unfinished.set(first, place);
      this.show(counts);
    });
  }

  /** Where the next run has to begin. Undefined when every document is through. */
  get cursor(): number | undefined {
    const [oldest = this.next] = this.unfinished.keys();
    return oldest < this.total ? oldest : undefined;
  }

  /** Ends when no shard runs any more, and never rejects. */
  async run(): Promise<void> {
    await this.scope.run(() => this.startShards()).catch((error: unknown) => this.note(error));
    await CancellationScope.nonCancellable(() => condition(() => this.running === 0));
    this.isStill = true;
  }

  stop(): void {
    this.scope.cancel();
  }

  private async startShards(): Promise<void> {
    const { plan, counts } = await activities.openJob(this.job);
    this.total = counts.total;
    while (this.next < this.total) {
      await condition(() => this.running < plan.window);
      if (this.halt || workflowInfo().historyLength > plan.longestHistory) break;
      void this.runShard(this.next, plan);
      this.next += plan.shardSize;
      this.show(counts);
    }
  }

  private async runShard(first: number, { flow, shardSize }: JobPlan): Promise<void> {
    const range = { first, end: Math.min(first + shardSize, this.total) };
    this.running++;
    this.unfinished.set(first, (flow[0] as PlannedStage).place);
    try {
      const counts = await executeChild(tercetShard, {
        workflowId: `${this.job}/${first}`,
        workflowTaskTimeout: workflowInfo().taskTimeoutMs,
        args: [{ job: this.job, range, flow }],
      });
      this.unfinished.delete(first);
      if (counts) this.show(counts);
    } catch (error) {
      this.note(error);
    } finally {
      this.running--;
    }
  }

  private note(error: unknown): void {
    if (!(isCancellation(error) && this.scope.consideredCancelled)) this.halt ??= haltFor(error);
  }

  private show(counts: Counts): void {
    const [oldest] = this.unfinished.values();
    showProgress({ ...latest(counts), ...oldest });
  }
}
